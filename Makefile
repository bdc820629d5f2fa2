# Short ways into Meson. Each target first names the packages that it lacks, and on Debian offers to
# install them (see .ci/need).
#
#   make               the library and the examples, in build/
#   make demo          classical DG beside DG-ROD on a curved domain; writes demo.vtu
#   make test          the tests, in under five minutes on two cores
#   make test-long     the other tests: the suite `long`
#   make coverage      the lines of lib/ that the tests reach, in build-coverage/html; fails below 90%
#   make install       into PREFIX
#   make docs          the API reference, in build-docs/html
#   make pictures      draws the manual's pictures from the library's results
#   make bench         the benchmark against NGSolve and DOLFINx, with BENCH_OPTIONS
#   make bench-everyday  everyday jobs against both, with BENCH_OPTIONS and the STEP files in PARTS
#   make bench-singular  the adaptive loop against NGSolve's
#   make parts         solves each CAD file in the folder PARTS, beside NGSolve, with PARTS_OPTIONS
#   make sweep         some 300 generated shapes, and the orders across curved interfaces
#   make sweep-problems  1,000 manufactured problems
#   make sweep-accuracy  the error estimates against true errors
#   make lint          clang-format, clang-tidy, ruff and mypy
#   make sanitize      the tests under AddressSanitizer and UBSan
#   make test-minimal  the tests without Gmsh and SLEPc
#   make test-latest   the tests with the current Gmsh, PETSc and SLEPc from PyPI
#   make abi-baseline  records the ABI, at a release
#   make clean         removes all build folders
#
# MESON_OPTIONS go to `meson setup`, as in MESON_OPTIONS=-Dpetsc_dir=/opt/petsc, and TEST_OPTIONS to
# `meson test`.

PREFIX ?= /usr/local
LATEST ?= $(CURDIR)/build-latest/venv

# $(call setup,FOLDER,OPTIONS) configures a build folder, or brings its options up to date.
setup = meson setup $(if $(wildcard $1/build.ninja),--reconfigure) $1 $2 $(MESON_OPTIONS)
run_tests = meson test -C $1 --print-errorlogs $2 $(TEST_OPTIONS)
# Installing, the ABI and the checks of the repository do not depend on the variant, so only the main
# build spends time on them, and on the long tests of accuracy.
variant_tests = $(call run_tests,$1,$(addprefix --no-suite ,install abi project accuracy sweep) $2)
# For scripts that call mpiexec: one thread for each rank, and a container's only user may be root.
mpi_environment = OPENBLAS_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
latest_package = $$(echo $(LATEST)/lib/python3*/site-packages/$1)

.PHONY: all demo test test-long install docs pictures bench parts sweep sweep-problems lint sanitize
.PHONY: bench-everyday bench-singular bench-packages
.PHONY: sweep-accuracy coverage test-minimal test-latest abi-baseline clean
.NOTPARALLEL:

all:
	@.ci/need build
	$(if $(MESON_OPTIONS),,test -e build/build.ninja || )$(call setup,build)
	meson compile -C build

demo: all
	build/examples/demo demo.vtu

test:
	@.ci/need build test
	$(call setup,build,-Dtests=enabled)
	$(call run_tests,build,--no-suite long)

test-long:
	@.ci/need build test
	$(call setup,build,-Dtests=enabled)
	$(call run_tests,build,--suite long)

install:
	@.ci/need build
	$(call setup,build,--prefix='$(abspath $(PREFIX))')
	meson install -C build

docs:
	@.ci/need docs
	doxygen docs/Doxyfile

pictures: all
	@.ci/need pictures
	$(mpi_environment) /usr/bin/python3 -B docs/draw_results.py build
	$(mpi_environment) /usr/bin/python3 -B docs/draw_gallery.py build
	python3 -B docs/draw_geometry.py

bench-packages: all
	@.ci/need bench
	test -e build-bench/venv || /usr/bin/python3 -m venv --system-site-packages build-bench/venv
	build-bench/venv/bin/pip install --quiet -r tests/bench/requirements.txt

bench: bench-packages
	build-bench/venv/bin/python tests/bench/run.py $(BENCH_OPTIONS)

# The current DOLFINx. Without micromamba, or if it fails, the benchmark goes on without that peer.
build-bench/dolfinx:
	-if command -v micromamba >/dev/null; then micromamba create --yes --quiet --prefix '$(abspath $@)' \
	  --override-channels --channel conda-forge --file tests/bench/everyday/conda.txt; fi

bench-everyday: bench-packages build-bench/dolfinx
	PYTHONPATH=tests/bench build-bench/venv/bin/python -B -m everyday \
	  --dolfinx build-bench/dolfinx/bin/python $(if $(PARTS),--parts '$(PARTS)') $(BENCH_OPTIONS)

bench-singular: bench-packages
	build-bench/venv/bin/python -B tests/bench/singular.py build/examples/dgrod-solve

parts: bench-packages
	build-bench/venv/bin/python -B tests/bench/cad.py build/examples/dgrod-solve $(PARTS) $(PARTS_OPTIONS)

sweep: all
	OPENBLAS_NUM_THREADS=1 python3 -B tests/sweep/sweep.py build/examples/dgrod-solve
	$(mpi_environment) python3 -B tests/sweep/interfaces.py build/examples/dgrod-solve

sweep-problems:
	@.ci/need build test
	$(call setup,build,-Dtests=enabled)
	meson compile -C build sweep-problems
	cd build && OPENBLAS_NUM_THREADS=1 tests/sweep/sweep-problems 0 1000 2

sweep-accuracy:
	@.ci/need build test
	$(call setup,build,-Dtests=enabled)
	meson compile -C build dgrod-solve sweep-problems
	OPENBLAS_NUM_THREADS=1 python3 -B tests/accuracy/sweep_estimates.py build/examples/dgrod-solve
	cd build && for accuracy in -1 1e-3 1e-6 1e-9; do \
	  OPENBLAS_NUM_THREADS=1 tests/sweep/sweep-problems 0 60 2 $$accuracy || exit; done

lint:
	@.ci/need build test lint
	$(call setup,build-lint,-Dauto_features=enabled)
	.ci/lint build-lint

sanitize:
	@.ci/need build test
	$(call setup,build-sanitize,-Dtests=enabled -Db_sanitize=address$(comma)undefined -Doptimization=1)
	meson compile -C build-sanitize
	$(call variant_tests,build-sanitize,--timeout-multiplier 4)

coverage:
	@.ci/need build test coverage
	$(call setup,build-coverage,-Dtests=enabled -Db_coverage=true -Doptimization=1 -Ddebug=false)
	meson compile -C build-coverage
	find build-coverage -name '*.gcda' -delete
	$(call run_tests,build-coverage,--no-suite install --no-suite abi --no-suite sweep --timeout-multiplier 4)
	mkdir -p build-coverage/html
	gcovr -j 2 --filter lib/ --print-summary --fail-under-line 90 --txt build-coverage/lines.txt \
	  --html-details build-coverage/html/index.html build-coverage/lib

test-minimal:
	@.ci/need build test
	$(call setup,build-minimal,-Dtests=enabled -Ddebug=false -Dgmsh=disabled -Dslepc=disabled)
	$(call variant_tests,build-minimal)

test-latest:
	@.ci/need build test latest
	.ci/latest $(LATEST)
	$(call setup,build-latest,-Dtests=enabled -Ddebug=false -Dgmsh_dir=$(LATEST) \
	  -Dpetsc_dir=$(call latest_package,petsc) -Dslepc_dir=$(call latest_package,slepc))
	$(call run_tests,build-latest,--no-suite install --no-suite abi)

abi-baseline:
	@.ci/need build test
	python3 tests/abi/abi.py

clean:
	rm -rf build build-bench build-coverage build-docs build-latest build-lint build-minimal build-sanitize

comma := ,
