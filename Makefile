# Everything uses the release profile, so that HiGHS is built only once.
CARGO_FLAGS := --release --locked
PREMAP := target/release/premap
PYTHON_SOURCES := bench deploy examples python
export PATH := $(CURDIR)/.venv/bin:$(PATH)

# The unit tests build premap itself quickly and incrementally, with its assertions on.
own = --config profile.release.package.premap.$(1)
CHECKED := $(call own,opt-level=0) $(call own,debug-assertions=true) $(call own,overflow-checks=true) \
	$(call own,incremental=true) $(call own,codegen-units=256)

.PHONY: run build unit test lint bench docker-check install-check fuzz-api

run: build
	$(PREMAP) serve $(ARGS)

build:
	@scripts/setup.sh build
	cargo build $(CARGO_FLAGS)

# T picks the tests whose names contain it.
unit:
	@scripts/setup.sh build
	cargo test $(CARGO_FLAGS) $(CHECKED) --lib $(T)

test: unit
	@scripts/setup.sh test
	cargo test $(CARGO_FLAGS) --test '*'
	@# The browser leaves the cores idle much of the time, so two builds run beside it.
	pytest --quiet tests/browser & browser=$$!; \
	nice cargo test $(CARGO_FLAGS) --doc && nice tests/embedding/check.sh $(CARGO_FLAGS) $(CHECKED); \
	built=$$?; wait $$browser && exit $$built
	tests/python/check.sh

lint:
	@scripts/setup.sh lint
	cargo fmt --check
	cargo clippy $(CARGO_FLAGS) --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc $(CARGO_FLAGS) --no-deps --lib --document-private-items
	ruff check .
	ruff format --check .
	for folder in $(PYTHON_SOURCES); do mypy --strict --config-file= --cache-dir=/dev/null $$folder || exit; done
	cd src/http/ui && biome ci
	tsc -p src/http/ui/jsconfig.json
	shellcheck .ci/run $$(git ls-files '*.sh')

# JOBS, PLACEMENTS and LOCATIONS name folders of JSON jobs to use instead of generated ones, and LOG
# one such job.
bench: build
	@scripts/setup.sh bench
	python bench/compare.py $(PREMAP) $(if $(JOBS),--jobs $(JOBS)) --plot target/gap.png $(ARGS)
	python bench/scaling.py $(PREMAP)
	python bench/learning.py $(PREMAP)
	python bench/placement.py $(PREMAP) $(if $(PLACEMENTS),--jobs $(PLACEMENTS))
	python bench/location.py $(PREMAP) $(if $(LOCATIONS),--jobs $(LOCATIONS))
	python bench/large_placement.py $(PREMAP)
	python bench/large_cover.py $(PREMAP) $(if $(LOG),--log $(LOG))
	python bench/lookups.py $(PREMAP)

docker-check:
	@scripts/setup.sh docker
	python3 deploy/check.py $(ARGS)

install-check:
	@scripts/setup.sh install
	scripts/install-check.sh $(ARGS)

fuzz-api: build
	@scripts/setup.sh test
	tests/service/schemathesis.sh $(PREMAP) $(ARGS)
