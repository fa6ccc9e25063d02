BIN := .venv/bin
UV := $(or $(shell command -v uv),.tools/bin/uv)

.PHONY: bytecode settings contract schemas help setup demo test-fast test test-full lint format bench chaos drill fuzz

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 14

.tools/bin/uv:
	python3 -m venv .tools
	.tools/bin/pip install --quiet uv

.venv/.synced: pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --inexact --extra local
	@touch $@

setup: .venv/.synced ## Install Fieldstream and its tools into .venv

demo: setup ## Run the whole pipeline with simulated sites
	$(BIN)/fieldstream demo

test-fast: setup ## Run the tests that need no server
	$(BIN)/pytest -q -m "not stack and not slow"

# The tests start hundreds of processes, which would each compile the source where Python is told
# to write no bytecode.
bytecode: setup
	@$(BIN)/python -m compileall -q schemas runtime ingress processors sinks simulators fieldstream

test: bytecode ## Run the tests, on real Kafka and ClickHouse
	$(BIN)/pytest -q -m "not slow"

test-full: bytecode ## Run the slow suites too; it names the programs that they need
	@for each in chromium lftp sshd prometheus-alertmanager zkServer.sh soffice javac; do \
		PATH=$$PATH:/usr/sbin:/usr/share/zookeeper/bin command -v $$each >/dev/null || { \
		echo "$$each is missing. On Debian: apt-get install chromium lftp openssh-server prometheus-alertmanager zookeeper libreoffice-calc default-jdk-headless"; exit 1; }; done
	$(BIN)/pytest -q

lint: setup ## Check style, types and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples/hj212/fieldstream_hj212 examples/rule/early_methane.py
	$(BIN)/lint-imports

format: setup ## Format the code
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

bench: bytecode ## Measure beside peers and an older commit; AGAINST=commit, ONLY=name or ONLY=all
	$(UV) sync --frozen --inexact --extra local --group bench
	BENCH_AGAINST=$(AGAINST) $(BIN)/python -m benchmarks $(ONLY)

chaos: bytecode ## Check the guarantees under seeded faults; SEEDS=1-20
	$(BIN)/python -m tests.chaos $(SEEDS)

drill: bytecode ## Lose Kafka, ClickHouse and both, grow the partitions, and compare with a twin
	$(BIN)/python -m tests.drill

fuzz: setup ## Fuzz each parser; ONLY=name picks one, and SECONDS=600 is the time for each
	$(UV) sync --frozen --inexact --extra local --group fuzz
	$(BIN)/python -m tests.fuzz $(or $(SECONDS),600) $(ONLY)

schemas: setup ## Write the .avsc file of each new record
	$(BIN)/python tools/pin_schemas.py

contract: setup ## Write docs/contract again, unless a change would break its readers
	$(BIN)/python -m tools.contract

settings: setup ## Write docs/settings.md
	$(BIN)/python tools/settings_page.py
