CFLAGS ?= -O2 -g -Wall -Wextra
RISER ?= riser

device.so: device.c riser_plugin.h
	$(CC) $(CFLAGS) -shared -fPIC -o $@ device.c

test: device.so
	$(RISER) test .

.PHONY: test
