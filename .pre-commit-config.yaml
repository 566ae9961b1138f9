# These hooks use the tools of the active virtual environment, so they agree with .ci/run.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: system
        types_or: [python, pyi, markdown]
      - id: lint-imports
        name: import layers
        entry: lint-imports
        language: system
        files: ^arena/
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(arena|plugins)/
        pass_filenames: false
