# The everyday commands. CMake does the building.
BUILD ?= build
JOBS ?= $(shell nproc)
# Debian's Python modules belong to Debian's interpreter.
PYTHON ?= /usr/bin/python3
# SETUP=no installs nothing. CUDA and MPI take ON, OFF or AUTO.
SETUP ?= yes
CUDA ?= AUTO
MPI ?= AUTO
# Such as 80 or "80 90". By default `build` takes all that nvcc knows, and the others this machine's.
CUDA_ARCHITECTURES ?=
CMAKE_FLAGS ?=
# SIZE=full runs the paper's examples at the paper's size.
SIZE ?= reduced

install_packages = $(if $(filter no,$(SETUP)),,tools/install-packages $(1))
cmake_build = +cmake --build $(BUILD) -j $(JOBS) --target $(1) -- --no-print-directory

cuda_if_gpu = $(patsubst AUTO,GPU,$(CUDA))
all_isas = avx512;avx2;baseline;scalar;counting
# The arguments are the instruction sets, the GPU architectures, and whether to build CUDA.
configure = cmake -S . -B $(BUILD) --log-level=NOTICE -DSYNGE_CUDA=$(3) -DSYNGE_MPI=$(MPI) \
  -DSYNGE_PYTHON=$(PYTHON) --no-warn-unused-cli -DSYNGE_ISAS="$(1)" \
  -DSYNGE_CUDA_ARCHITECTURES="$(or $(CUDA_ARCHITECTURES),$(2))" $(CMAKE_FLAGS)

.PHONY: run native build test test-wheel paper bench lint package setup configure clean

run: setup
	$(call configure,native,native,$(cuda_if_gpu))
	$(call cmake_build,first_picture)
	@echo "Meanwhile, the rest of $(BUILD)/synge is being built."
	$(call cmake_build,synge_program) >/dev/null
	@echo "$(BUILD)/synge is ready, and the pictures are in out/first-run."

# Only what this machine runs.
native: setup
	$(call configure,native,native,$(cuda_if_gpu))
	$(call cmake_build,synge_program)

build: setup
	$(call configure,$(all_isas),,$(CUDA))
	$(call cmake_build,synge_program)

# With this machine's kernels, and the CUDA ones in emulation.
test: setup
	$(call install_packages,python test)
	$(call configure,native;counting,native,$(cuda_if_gpu))
	$(call cmake_build,all)
	cd $(BUILD) && ctest --output-on-failure --no-tests=error -j $(JOBS)

# The other instruction sets and nvcc, as pip builds them.
test-wheel: setup
	$(call install_packages,python test)
	SYNGE_CUDA=$(CUDA) SYNGE_MPI=$(MPI) PYTHON=$(PYTHON) tools/check-wheel $(BUILD)-wheel

paper: build
	$(call install_packages,python)
	PYTHONPATH=python $(PYTHON) -m synge.paper --synge $(BUILD)/synge --size $(SIZE) --out out/paper-$(SIZE)

bench: build
	$(call install_packages,python)
	PYTHONPATH=python $(PYTHON) bench/speed.py --synge $(BUILD)/synge

lint:
	$(call install_packages,python test lint)
	+$(MAKE) --no-print-directory configure
	PYTHON=$(PYTHON) tools/lint $(BUILD)

package: build
	$(call install_packages,test)
	cd $(BUILD) && cpack

setup:
	$(call install_packages,build $(if $(filter OFF,$(MPI)),,mpi))

configure: setup
	$(call configure,$(all_isas),native,$(CUDA))

clean:
	rm -rf $(BUILD)
