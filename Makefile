PYTHON ?= python3
BIN := .venv/bin
RUNNABLE := .venv/.runnable
INSTALLED := .venv/.installed
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1
BOARDS := $(addprefix leaderboards/,paper sweep hard scaling conditioning conditioning-raw sinr measured snapshots)

.PHONY: compare evaluate install test lint docs site verify wheel bench leaderboards

compare evaluate: $(RUNNABLE)
	$(BIN)/rabbench $@

install: $(INSTALLED)

# QICS compiles its kernels on first use and keeps them, so that is done here.
$(RUNNABLE): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rabbench needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(PIP) --editable '.[all]'
	$(BIN)/python -m compileall -q rabbench
	$(BIN)/python -c 'import rabbench as r; [r.solve(r.Scene().problem("A5"), f, b) for f in ("lmi", "qmi") for b in ("direct:qics", "picos:qics")]'
	touch $@

$(INSTALLED): $(RUNNABLE)
	$(PIP) --editable '.[all,dev]'
	touch $@

test: $(INSTALLED) lint
	$(BIN)/python -m pytest --quiet --collect-only tests/benchmarks >/dev/null
	$(ONE_THREAD) $(BIN)/python -m pytest --quiet --numprocesses 2 --dist worksteal -rs

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs

# The boards and the manual in one folder. PUBLISH=--no-verify skips the slow check of the boards.
site: $(INSTALLED)
	rm -rf build/site
	$(ONE_THREAD) $(BIN)/rabbench publish $(BOARDS) $(PUBLISH) --manual manual --out build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/doctrees --html-define boards=../index.html docs build/site/manual
	$(BIN)/python scripts/check_links.py build/site

verify: $(RUNNABLE)
	$(ONE_THREAD) $(BIN)/rabbench verify $(BOARDS)

wheel: $(INSTALLED)
	$(BIN)/python -m build --wheel --no-isolation

bench: $(INSTALLED)
	$(ONE_THREAD) $(BIN)/python -m pytest --quiet --tb=line --benchmark-columns=median,iqr,rounds --benchmark-sort=name tests/benchmarks

# The published boards. A run resumes where it stopped; to start one anew, delete its folder.
each = $(foreach name,$(2),--$(1) '$(name)')
DIRECT := $(call each,backend,$(addprefix direct:,scs clarabel cvxopt qics sdpa dsdp csdp))
COMPARE := $(BIN)/rabbench compare --time-limit 10
EVALUATE := $(BIN)/rabbench evaluate --runs 200
KNOWN := $(call each,formulation,qmi tightened-lmi lmi)
BASELINES := $(call each,formulation,socp mvdr-rab mvdr loaded-mvdr delay-and-sum)
SWEPT := $(call each,problem,$(foreach set,A1 A2 A3 A4 A5,paper-$(set)-snr10-t100 paper-$(set)-snr25-t100))
SIMULATED := $(call each,scenario,standard hard)
VARIANTS := $(call each,method,qmi[set=A2] qmi[set=A3] qmi[set=A4] qmi[set=A5] eigenspace[sources=3] worst-case[epsilon=0.9N])

# DATA is a folder of the public measurements that docs/reference/scenarios.md names.
MEASURED := $(if $(DATA),$(call each,scenario,$(patsubst %,build/measured/%.toml,office office-direct pyramic pyramic-line)))

leaderboards: $(RUNNABLE)
	$(COMPARE) --suite paper $(KNOWN) $(BASELINES) --repeats 2 --out leaderboards/paper
	$(COMPARE) --suite paper $(SWEPT) --formulation tightened-lmi $(DIRECT) --sweep --out leaderboards/sweep
	$(COMPARE) --suite hard $(call each,formulation,qmi tightened-lmi blmi penalty-blmi) $(DIRECT) --backend native --out leaderboards/hard
	$(COMPARE) --suite scaling $(call each,formulation,qmi tightened-lmi) $(DIRECT) --backend native --out leaderboards/scaling
	$(COMPARE) --suite conditioning $(KNOWN) $(DIRECT) --backend native --out leaderboards/conditioning
	$(COMPARE) --suite conditioning $(KNOWN) $(DIRECT) --backend native --raw --out leaderboards/conditioning-raw
	$(EVALUATE) $(SIMULATED) --out leaderboards/sinr
	$(EVALUATE) $(SIMULATED) $(VARIANTS) --out leaderboards/sinr
ifdef DATA
	$(BIN)/python scripts/measured.py $(DATA) build/measured
	$(EVALUATE) $(MEASURED) --out leaderboards/measured
endif
	$(EVALUATE) $(call each,scenario,look gain-phase) --snr 10 --snapshots 12,20,30,50,100,200 --out leaderboards/snapshots
	$(ONE_THREAD) $(BIN)/rabbench verify $(BOARDS) $(MEASURED) --replay --exact
	$(BIN)/rabbench publish $(BOARDS) --out leaderboards
