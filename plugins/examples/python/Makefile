RISER ?= riser

plugin_pb2.py: plugin.proto
	protoc --python_out=. plugin.proto
	chmod +x device.py

test: plugin_pb2.py
	$(RISER) test .

.PHONY: test
