"""The DuckDB connection in which a trip log is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..formats.files import about
from ..game.errors import InputError
from . import dates, geography, values


class Database:
    """A connection, with one method for each form in which a result is wanted."""

    def __init__(self, connection: Any) -> None:
        self.connection = connection

    def run(self, sql: str, *parameters: Any) -> None:
        self.connection.execute(sql, parameters)

    def rows(self, sql: str, *parameters: Any) -> list[Any]:
        return list(self.connection.execute(sql, parameters).fetchall())

    def row(self, sql: str) -> Any:
        return self.rows(sql)[0]

    def value(self, sql: str) -> Any:
        return self.row(sql)[0]

    def arrays(self, sql: str) -> list[NDArray[Any]]:
        """One array for each column."""
        return list(self.connection.execute(sql).fetchnumpy().values())


@contextmanager
def connect(scratch: Path) -> Iterator[Database]:
    """An empty database with the importer's macros, which spills into `scratch`."""
    try:
        import duckdb
    except ImportError:
        raise InputError(
            'trip logs need the extra "trips": pip install ".[trips]"'
        ) from None
    config: dict[str, Any] = {
        "memory_limit": "500MB",
        "threads": 4,
        "temp_directory": str(scratch),
        "autoinstall_known_extensions": False,
        "preserve_insertion_order": False,
    }
    with duckdb.connect(config=config) as connection:
        connection.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
        connection.execute(values.MACROS + dates.MACROS + geography.MACROS)
        yield Database(connection)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Put the file's name in front of any error, and turn DuckDB's into ours."""
    import duckdb

    with about(name):
        try:
            yield
        except duckdb.Error as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"the table cannot be read: {cause}") from None
        except RuntimeError as error:
            # This is how DuckDB reports Ctrl-C.
            if "interrupted" in str(error).lower():
                raise KeyboardInterrupt from None
            raise
