PYTHON ?= python3
PEER_PYTHON ?=
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test class widgets pdf refresh lab lint browser bench

book: $(READY)  ## build the book into _build/html
	$(BIN)/jupyter-book build . --warningiserror --keep-going --all

test: $(READY)  ## unit tests, doctests, and every notebook against its stored outputs
	$(BIN)/pytest -q -n 2

class: $(READY)  ## write the classroom edition into classroom/ and open it in JupyterLab
	$(BIN)/python book/_tools/serve.py class $(ARGS)

widgets: $(READY)  ## serve all explorers, large and without code
	$(BIN)/python book/_tools/serve.py widgets $(ARGS)

pdf: book  ## print the book to _build/sysrel.pdf; needs Chromium
	$(BIN)/python book/_tools/pdf.py

refresh: $(READY)  ## run the notebooks (or only NOTEBOOKS=...) and store their text outputs
	$(BIN)/python book/_tools/refresh.py $(NOTEBOOKS)

lab: $(READY)  ## open the book's own notebooks in JupyterLab, to edit them
	$(BIN)/jupyter lab book $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

browser: $(READY)  ## test the built book and both servers in Chromium; run `make book` first
	$(BIN)/pytest -q -n 2 -m browser tests/browser

bench: .venv-bench/.installed  ## time the package beside its peers; ARGS=--write updates the book's page
	.venv-bench/bin/python benchmarks/run.py $(ARGS)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("sysrel needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e ".[book,lab,test,dev]"
	touch $@

.venv-bench/.installed: pyproject.toml constraints.txt benchmarks/peers.txt
	$(PYTHON) benchmarks/environment.py .venv-bench $(PEER_PYTHON)
	.venv-bench/bin/pip install -q -c constraints.txt -r benchmarks/peers.txt -e ".[teaching]"
	touch $@
