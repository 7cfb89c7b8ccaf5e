PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
COMPILE := $(BIN)/uv pip compile --quiet --universal --generate-hashes --python-version 3.11 \
	--no-header --no-annotate pyproject.toml

.PHONY: $(shell sed -n 's/^\([a-z-]*\):.*/\1/p' $(MAKEFILE_LIST))

help: ## List these commands
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-17s%s\n", $$1, $$2}' $(MAKEFILE_LIST)

demo: .venv/.run ## Live a made-up month on a throwaway platform and print its statements
	@$(BIN)/flexdesk demo

up: .venv/.run ## Run the platform with the demo's data, and print a sign-in for each role
	@$(BIN)/flexdesk demo --serve

test: .venv/.dev ## Run the tests
	$(BIN)/pytest -n 4 --dist loadfile --no-loadscope-reorder -m 'not slow' --ignore tests/deploy

test-slow: .venv/.dev ## Run the slowest tests, which `make test` leaves out
	$(BIN)/pytest -n 4 --dist loadfile -m 'slow and not on_broker' --ignore tests/deploy

check-deploy: .venv/.dev ## Check the deployment files, and run the compose file as processes
	deploy/fetch-tools.sh $(BIN)
	$(BIN)/pytest -n 2 --dist loadfile tests/deploy

test-browser: .venv/.dev ## Use the portal in the system's Chromium
	$(BIN)/pytest -n 2 --dist loadfile tests/browser

test-kafka: .venv/.dev ## Test on Apache Kafka, with a short chaos run (needs Java and Maven)
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder --kafka -m on_broker \
		--ignore tests/deploy --ignore tests/kafka/test_security.py
	$(BIN)/pytest --kafka-tls -m on_broker tests/shared/test_bus_contract.py \
		tests/platform/test_separate_processes.py tests/kafka/test_security.py

test-containers: .venv/.dev ## Run them on Apache Kafka and PostgreSQL (needs Docker)
	$(BIN)/pytest --containers --ignore tests/deploy

chaos: .venv/.dev ## Live a month through 100 faults, and audit it (SEED=1 FAULTS=100)
	$(BIN)/python -m tests.chaos --seed $(or $(SEED),1) --faults $(or $(FAULTS),100)

bench: .venv/.dev ## Measure the hot paths beside their references
	@$(BIN)/python -m benchmarks

lint: .venv/.dev ## Check style, types and imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.dev ## Mend what ruff can
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

api-docs: .venv/.dev ## Write the API documents, the pages of topics and settings, and the client
	$(BIN)/flexdesk describe docs
	$(BIN)/python -m tools.client

licences: .venv/.dev ## Write the list of what the image carries, after `make lock`
	$(BIN)/python -m tools.licences

fuzz: .venv/.dev ## Throw far more made-up requests and files at it than the tests do
	FUZZ_EXAMPLES=150 $(BIN)/pytest tests/safety/test_schemathesis.py tests/safety/test_file_fuzz.py

keep-api: .venv/.dev ## Keep this version's API documents, which no later one may break
	$(BIN)/python -m tests.safety.keeping api

keep-database: .venv/.dev ## Keep a database of this version, which every later one must open
	$(BIN)/python -m tests.safety.keeping database

lock: .venv/.dev ## Pin what pyproject.toml asks for, keeping the pins that still fit
	$(COMPILE) --group build --group dev --output-file requirements/dev.txt
	$(COMPILE) --group build --constraint requirements/dev.txt --output-file requirements/run.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.%: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing into .venv"
	@$(INSTALL) --require-hashes --requirement $<
	@$(INSTALL) --no-deps --no-build-isolation --editable .
	@touch $@
