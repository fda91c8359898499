PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test refresh lab lint browser

book: $(READY)  ## build the book into _build/html
	$(BIN)/jupyter-book build . --warningiserror --keep-going --all

test: $(READY)  ## unit tests, doctests, and every notebook against its stored outputs
	$(BIN)/pytest -q -n 2

refresh: $(READY)  ## run the notebooks (or only NOTEBOOKS=...) and store their text outputs
	$(BIN)/python book/_tools/refresh.py $(NOTEBOOKS)

lab: $(READY)  ## open the chapters in JupyterLab, with live sliders
	$(BIN)/jupyter lab book

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

browser: $(READY)  ## test the built book in Chromium; run `make book` first
	$(BIN)/pytest -q -m browser tests/browser

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("sysrel needs Python 3.11 or later; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e ".[book,lab,test,dev]"
	touch $@
