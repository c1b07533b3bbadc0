"""The words with which exports label the rows and columns that are no data."""

import polars as pl

_TOTALS = (
    "totals?|totale?s?|totali|totalt|totaux|(?:eind)?totaal|totalsumma|sum|summe|summa|somme|somma"
    "|suma|soma|(?:zwischen|gesamt|end)summe|gesamt|insgesamt|(?:gesamt|teil)?ergebnis|result"
    "|résultat|resultado|risultato|razem|ogółem|celkem|součet|spolu|összesen|végösszeg|yhteensä"
    "|i alt|toplam|jumlah|итого?|всего|разом|всього|σύνολο|tổng|tổng cộng|รวม|المجموع|الإجمالي|कुल"
    '|סה"כ|합계|총합계|총계|소계|요약'
)
# These scripts put no space between a name and the word.
_IDEOGRAMS = "合计|总计|小计|汇总|合計|總計|総計|小計|集計"
_BEFORE = "grand|gran|overall|sub|sous|общий|genel|celkový|γενικό"
_AFTER = "général|general|generale|geral|global|complessivo|końcowa"
_MARKS = r"[ *:=.()\[\]-]"
_TOTAL = rf"(?:(?:{_BEFORE})[ -]?)?(?:{_TOTALS}|{_IDEOGRAMS})(?: (?:{_AFTER}))?"

WILDCARD = rf"(?i)^{_MARKS}*(?:all|\*){_MARKS}*$"
TOTAL_ALONE = rf"(?i)^{_MARKS}*(?:{_TOTAL}|all|計|\*){_MARKS}*$"
TOTAL_IN_FRONT = rf"(?i)^{_MARKS}*{_TOTAL}(?: (?:for|of|für|de))?{_MARKS}+"
TOTAL_BEHIND = rf"(?i)(?:{_MARKS}+{_TOTAL}|{_IDEOGRAMS}){_MARKS}*$"
# These may open a total's label, but as often a name, such as `All Bran`.
MAYBE_TOTAL = (
    rf"(?i)^{_MARKS}*(?:all|alle|tous|toutes|tod[oa]s|tutt[ie]|overall|combined|tot|ttl|[Σ∑])"
    rf"(?:{_MARKS}|$)"
)
RULER = r"^[-=_+:| ]*(---|===|___)[-=_+:| ]*$"

_ROWS = "rows?|items?|records?|lines?|entries|zeilen|datensätze|positionen|lignes|filas|registros"
STATISTICS = {
    "mean": "average|avg|mean|ø|⌀|durchschnitt|mittelwert|moyenne|promedio|media|média|gemiddelde"
    "|średnia|среднее|平均值?",
    "median": "median|médiane|mediana",
    "count": f"count|anzahl|nombre|recuento|conteggio|aantal|(?:number|no) of \\w+|{_ROWS}",
    "min": "min|minimum|mínimo|minimo|lowest",
    "max": "max|maximum|máximo|massimo|highest",
    "deviation": "std|st(?:d|andard)?[ .]*dev(?:iation)?|standardabweichung|écart.type",
}
# Only these may follow a name, since `Pro Max` and `Social media` are no statistics.
_AFTER_NAMES = "average|avg|mean|median|count|durchschnitt|mittelwert|moyenne|promedio|anzahl"


def _statistic(words: str) -> str:
    """Give the pattern of a statistic's labels: `Average`, `Average of qty` or `Weekly average`."""
    named = [f".+ {word}" for word in words.split("|") if word in _AFTER_NAMES.split("|")]
    ending = "|".join((words, *named))
    return rf"(?i)^{_MARKS}*(?:(?:{ending}){_MARKS}*$|(?:{words}){_MARKS}+(?:of|per|pro|je|par) )"


_REMARK = (
    rf"(?i)^{_MARKS}*(?:\d[\d,.]* (?:{_ROWS})(?:\(s\))?(?: \w+)?{_MARKS}*$"
    r"|(?:page|seite|página) \d+ ?(?:of|von|de|sur|/) ?\d|end of (?:the )?(?:report|list|file|data)"
    r"|(?:report |data )?(?:printed|generated|exported|created|extracted|gedruckt|erstellt)"
    r"(?::| (?:on|at|by|from|am|von)\b| \d+[-./]\d)"
    r"|(?:source|notes?|quelle|stand|run date|(?:applied )?filters?|count|rows|records):)"
)
_KINDS = {
    "ruler": RULER,
    **{kind: _statistic(words) for kind, words in STATISTICS.items()},
    "total": f"{TOTAL_ALONE}|{TOTAL_IN_FRONT}|{TOTAL_BEHIND}",
    "remark": _REMARK,
}
# A text with none of these words is no label. This is much quicker to compile than the kinds.
_CLUES = "|".join(
    (
        _TOTALS,
        _IDEOGRAMS,
        *STATISTICS.values(),
        r"\ball\b|計|[*:]|---|===|___|page|seite|página|end of",
        "printed|generated|exported|created|extracted|gedruckt|erstellt",
    )
)


def is_total(texts: pl.Series) -> pl.Series:
    """Tell which texts are a word for a total, alone or with a name."""
    return texts.str.contains(_KINDS["total"])


def is_count(texts: pl.Series) -> pl.Series:
    """Tell which texts label a count, whose figure is in another cell."""
    return texts.str.contains(_KINDS["count"])


def may_be_label(texts: pl.Series) -> pl.Series:
    """Tell quickly which texts are worth asking `kinds` about."""
    return texts.str.to_lowercase().str.contains(_CLUES)


def kinds(texts: pl.Series) -> pl.Series:
    """Give each text's kind: `ruler`, `total`, `remark`, one of the STATISTICS, or null."""
    if not may_be_label(texts).any():
        return pl.Series("kind", [None] * len(texts), dtype=pl.String)
    text = pl.first()
    # `Total items` is a total before it is a count, and `3 items` is a remark.
    order = ("ruler", "total", "remark", *STATISTICS)
    choices = (pl.when(text.str.contains(_KINDS[kind])).then(pl.lit(kind)) for kind in order)
    return texts.to_frame().select(kind=pl.coalesce(choices)).to_series()
