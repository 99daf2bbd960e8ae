# Written by "riser test --update".
version: 1
digest: v1-94cca2a0fe42960bb16480da946bf379
time: 0 ps
