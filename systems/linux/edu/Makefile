# make RELEASE=6.1.0-18-amd64 builds edu.ko for that kernel, from its headers package.
obj-m := edu.o
RELEASE ?= $(shell uname -r)

modules clean:
	$(MAKE) -C /usr/src/linux-headers-$(RELEASE) M=$(CURDIR) $@
