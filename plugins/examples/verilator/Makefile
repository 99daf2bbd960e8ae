RISER ?= riser
HEADER_DIR ?= ../..

# Verilator links a "program" that the flags turn into a library.
gcd.so: gcd.v gcd.cpp
	verilator --cc --timing --exe --build -j 0 -o ../$@ gcd.v gcd.cpp \
		-CFLAGS "-fPIC -I$(abspath $(HEADER_DIR))" -LDFLAGS -shared -MAKEFLAGS "-s OPT_GLOBAL=-O0"

test: gcd.so
	$(RISER) test .

.PHONY: test
