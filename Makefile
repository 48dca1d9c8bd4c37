# The everyday commands. CMake does the building.
BUILD ?= build
JOBS ?= $(shell nproc)
# Debian's Python modules belong to Debian's interpreter.
PYTHON ?= /usr/bin/python3
# SETUP=no installs nothing. CUDA and MPI take ON, OFF or AUTO.
SETUP ?= yes
CUDA ?= AUTO
MPI ?= AUTO
# Such as 80 or "80 90". A new build folder gets all that nvcc knows, and keeps its last choice.
CUDA_ARCHITECTURES ?=
CMAKE_FLAGS ?=
# SIZE=full runs the paper's examples at the paper's size.
SIZE ?= reduced

install_packages = $(if $(filter no,$(SETUP)),,tools/install-packages $(1))
cmake_build = +cmake --build $(BUILD) -j $(JOBS) --target $(1) -- --no-print-directory

.PHONY: run build test paper bench lint package setup configure clean

run: build
	$(BUILD)/synge run quadrants output.dir=out/first-run --force

build: configure
	$(call cmake_build,synge_program)

test:
	$(call install_packages,python test)
	+$(MAKE) --no-print-directory configure
	$(call cmake_build,all)
	cd $(BUILD) && ctest --output-on-failure --no-tests=error -j $(JOBS)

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
	cmake -S . -B $(BUILD) --log-level=NOTICE -DSYNGE_CUDA=$(CUDA) -DSYNGE_MPI=$(MPI) \
	  -DSYNGE_PYTHON=$(PYTHON) --no-warn-unused-cli $(CMAKE_FLAGS) \
	  $(if $(CUDA_ARCHITECTURES),-DSYNGE_CUDA_ARCHITECTURES="$(CUDA_ARCHITECTURES)")

clean:
	rm -rf $(BUILD)
