"""A column as its distinct texts and a code for each row, so that each text is read only once."""

import polars as pl

_SAMPLE = 5_000


def coded(cells: pl.Series) -> pl.Series:
    """The column as an Enum. A sample usually holds every text, which saves a pass."""
    if isinstance(cells.dtype, pl.Enum):
        return cells
    texts = set(cells.gather_every(len(cells) // _SAMPLE + 1).drop_nulls())
    if len(texts) == 1 and (cells == min(texts)).all(ignore_nulls=False):
        return cells.head(1).cast(pl.Enum(list(texts))).new_from_index(0, len(cells))
    codes = _cast(cells, texts)
    if codes.null_count() > cells.null_count():
        texts.update(cells.filter(codes.is_null()).drop_nulls().unique())
        codes = _cast(cells, texts)
    return codes


def texts_of(codes: pl.Series) -> list[str]:
    assert isinstance(codes.dtype, pl.Enum)
    return codes.dtype.categories.to_list()


def _cast(cells: pl.Series, texts: set[str]) -> pl.Series:
    cast = pl.first().cast(pl.Enum(sorted(texts)), strict=False)
    return in_parallel(cells, cast)


def in_parallel(cells: pl.Series, work: pl.Expr) -> pl.Series:
    """An expression of `pl.first()` over one column. Only a lazy query uses every core for it."""
    frame = cells.to_frame()
    done = frame.lazy().select(work).collect() if len(cells) > _SAMPLE else frame.select(work)
    return done.to_series()
