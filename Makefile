PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1
BOARDS := $(addprefix leaderboards/,paper hard scaling conditioning conditioning-raw)
WITH_KNOWN_VALUES := $(addprefix --formulation ,lmi tightened-lmi qmi)
ALL_METHODS := $(WITH_KNOWN_VALUES) $(addprefix --formulation ,blmi penalty-blmi socp mvdr-rab mvdr loaded-mvdr delay-and-sum)

.PHONY: compare install test lint verify wheel bench leaderboards

compare: $(INSTALLED)
	$(BIN)/rabbench compare

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rabbench needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[all,dev]'
	touch $@

test: $(INSTALLED) lint
	$(ONE_THREAD) $(BIN)/python -m pytest --quiet --numprocesses 2 --dist worksteal -rs

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

verify: $(INSTALLED)
	$(ONE_THREAD) $(BIN)/rabbench verify $(BOARDS)

wheel: $(INSTALLED)
	$(BIN)/python -m build --wheel --no-isolation

bench: $(INSTALLED)
	$(ONE_THREAD) $(BIN)/python -m pytest --quiet --tb=line --benchmark-columns=median,iqr,rounds --benchmark-sort=name tests/benchmarks

# An interrupted run resumes: repeat the commands below by hand, without the first.
leaderboards: $(INSTALLED)
	rm -rf $(BOARDS)
	$(BIN)/rabbench compare --suite paper $(ALL_METHODS) --time-limit 10 --repeats 3 --out leaderboards/paper
	$(BIN)/rabbench compare --suite hard --time-limit 30 --out leaderboards/hard
	$(BIN)/rabbench compare --suite scaling --formulation tightened-lmi --formulation qmi --time-limit 10 --out leaderboards/scaling
	$(BIN)/rabbench compare --suite conditioning $(WITH_KNOWN_VALUES) --time-limit 10 --out leaderboards/conditioning
	$(BIN)/rabbench compare --suite conditioning $(WITH_KNOWN_VALUES) --time-limit 10 --raw --out leaderboards/conditioning-raw
	$(BIN)/rabbench publish $(BOARDS) --out leaderboards
