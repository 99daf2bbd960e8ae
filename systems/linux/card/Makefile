# make RELEASE=6.1.0-18-amd64 builds card.ko for that kernel, from its headers package.
obj-m := card.o
RELEASE ?= $(shell uname -r)

modules clean:
	$(MAKE) -C /usr/src/linux-headers-$(RELEASE) M=$(CURDIR) $@
