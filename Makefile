# `make run` starts the site and `make test` runs the tests. Each first installs what is missing into .venv.
# Pass options on with ARGS, as in `make run ARGS="--port 8080"`.

PYTHON ?= $(shell command -v python3.11 || command -v python3.12 || command -v python3.13 || echo python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
INSTALL := $(PIP) install --quiet --constraint requirements.txt --editable

.PHONY: run test lint install programs pins

run: .venv/installed
	@exec $(BIN)/vlbihub serve --demo $(ARGS)

test: install programs
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed-dev

# The tests drive a real browser and a real broker.
programs: install
	@bash .ci/install-programs

# Records the versions in .venv as the ones to install.
pins: install
	{ head -n 1 requirements.txt; $(PIP) list --format freeze --exclude vlbihub --exclude pip; } >.venv/pins
	mv .venv/pins requirements.txt

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing vlbihub into .venv; this takes a minute or two."
	@$(INSTALL) .
	@touch $@

.venv/installed-dev: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing vlbihub and its development tools into .venv; this takes a few minutes."
	@$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
