# Builds the stand-ins into OUT. The sync tests run this themselves.

OUT ?= ../../target/standins
CFLAGS = -std=gnu17 -O1 -Wall -Wextra -Werror -fPIC -shared -pthread
# NVIDIA's header may not be redistributed, so it is taken from their wheel.
CUDA_WHEEL = nvidia-cuda-runtime-cu12==12.4.127
CUDA_INCLUDE = $(OUT)/wheel/nvidia/cuda_runtime/include

all: $(OUT)/cuda/libcuda.so.1 $(OUT)/libopencl_layer.so $(OUT)/libsync_file.so $(OUT)/liballocations.so

$(OUT)/cuda/libcuda.so.1: cuda.c standin.h $(CUDA_INCLUDE)/cuda.h
	mkdir -p $(@D)
	$(CC) $(CFLAGS) -isystem $(CUDA_INCLUDE) -Wl,-soname,$(@F) -Wl,-z,nodelete -o $@ $<

$(OUT)/lib%.so: %.c standin.h
	mkdir -p $(@D)
	$(CC) $(CFLAGS) -o $@ $< -ldl

$(CUDA_INCLUDE)/cuda.h:
	python3 -m pip download --quiet --no-deps --dest $(OUT)/wheel $(CUDA_WHEEL)
	python3 -m zipfile --extract $(OUT)/wheel/*.whl $(OUT)/wheel

.PHONY: all
.DELETE_ON_ERROR:
