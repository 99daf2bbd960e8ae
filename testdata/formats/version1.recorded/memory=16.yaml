# Written by "riser test --update".
version: 1
digest: v1-7ad59eb13eca4079564a306518f227a6
time: 0 ps
