"""The words by which headings, months, commodities and gaps are recognised, in the main languages."""

import re
import unicodedata
from functools import lru_cache

from engine.reading.read_settings import Role


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """Lower case without accents or punctuation: `Année_(récolte)` is `annee recolte`."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold().replace("ł", "l"))
    bare = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W_]+|£", bare))


def _words(text: str) -> list[str]:
    return [fold(word) for word in text.split()]


# Within a role, an earlier word wins when two columns claim it. An underscore joins a phrase.
_HEADINGS: dict[Role, str] = {
    "date": "date dates datum fecha data dato päivämäärä period periode periodo time season saison campagne "
    "year_month yearmonth ym дата 日期 时间",
    "year": "year years yr harvest_year crop_year jahr erntejahr oogstjaar skördeår année año "
    "anno ano jaar år vuosi rok év an "
    "год 年 年份",
    "quarter": "quarter qtr quartal trimestre kwartaal kvartal 季度",
    "month": "month months mon monat mois mes mese maand månad måned kuukausi miesiąc měsíc hónap месяц 月 "
    "月份",
    "half-month": "half half_month halfmonth fortnight quinzaine quincena quindicina",
    "week": "week wk woche semaine semana settimana vecka uge viikko tydzień неделя 周",
    "day": "day day_of_month tag jour día giorno dag päivä dzień день 日",
    "market": "market markets mkt markt marché mercado mercato marknad town towns city place location "
    "locality ort stadt ville lieu localité ciudad lugar localidad città luogo piazza cidade stad plaats "
    "kaupunki paikka paikkakunta miasto město parish village port marktort marktplatz "
    "marktplaats población località manor рынок город 市场 市場 城市 地点 府",
    "price": "price prices preis preise prix precio precios prezzo prezzi preço prijs pris hinta cena цена "
    "价格 價格 粮价 value valor valeur wert",
    "commodity": "commodity product grain crop cereal item good goods ware produkt getreide produit denrée "
    "producto prodotto merce produto gewas vara vilja товар 商品 品种 粮种",
    "unit": "unit units measure uom unit_of_measure einheit maß unité mesure unidad medida unità misura "
    "unidade eenheid enhet yksikkö единица 单位",
    "currency": "currency cur money coin währung münze monnaie devise moneda moneta moeda munt valuta "
    "валюта 货币",
    "price_type": "price_type pricetype type_of_price preisart type_de_prix tipo_de_precio",
    "latitude": "latitude lat breite breitengrad latitud latitudine breedtegraad широта 纬度",
    "longitude": "longitude lon long lng länge längengrad longitud longitudine lengtegraad долгота 经度",
    "region": "region regions regione província province provinz county state admin1 admin_1 adm1 district "
    "département department län lääni country land pays país губерния 省",
    "kind": "kind market_type",
    "ignore": "note notes comment comments remark remarks footnote anmerkung bemerkung remarque notas id no "
    "nr row obs unnamed_0 page folio quantity quantities qty volume menge quantité cantidad 备注",
}
_ROLES: dict[str, tuple[Role, int]] = {
    word: (role, rank) for role, words in _HEADINGS.items() for rank, word in enumerate(_words(words))
}
_LOOSE_ROLES = ("date", "year", "month", "week", "price", "market", "currency", "unit")
LOOSE = 1000  # the rank of a heading that only contains the word

_MARKET_PRICE = re.compile(r"(mittel|markt|durchschnitts|midden|medel)(preise?|prijs|pris)")

_MEASURES: dict[str, Role] = {
    **dict.fromkeys(
        _words("min minimum low lowest mínimo minimo bas niedrigster laagste 最低 最低价"), "min"
    ),
    **dict.fromkeys(
        _words("max maximum high highest máximo massimo haut höchster hoogste 最高 最高价"), "max"
    ),
    **dict.fromkeys(
        _words(
            "avg average mean modal median moyen moyenne mittel mittelpreis medio "
            "mittlerer gemiddeld gemiddelde middenprijs"
        ),
        "price",
    ),
    **dict.fromkeys(_words("£ l li pound pounds livre livres lire"), "pounds"),
    **dict.fromkeys(_words("s sh shilling shillings sol sols sous soldi"), "shillings"),
    **dict.fromkeys(_words("d pence penny denier deniers denari"), "pence"),
}

# English, German, French, Spanish, Italian, Portuguese, Dutch, Scandinavian, Latin, Catalan, Finnish,
# Polish, Czech, Hungarian and Russian. An abbreviation counts if it fits one month only.
_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari januarius ianuarius gener tammikuu "
    "tammikuuta styczeń stycznia leden ledna январь января",
    "february februar feber février febrero febbraio fevereiro februari februarius febrer helmikuu "
    "helmikuuta luty lutego únor února февраль февраля",
    "march märz maerz mrz mars marzo março maart mrt marts martius maaliskuu maaliskuuta marzec marca "
    "březen března március март марта",
    "april avril abril aprile aprilis huhtikuu huhtikuuta kwiecień kwietnia duben dubna апрель апреля",
    "may mai mayo maggio maio mei maj maius maig toukokuu toukokuuta maja květen května május май мая",
    "june juni juin junio giugno junho junius iunius juny kesäkuu kesäkuuta czerwiec czerwca červen června "
    "июнь июня",
    "july juli juillet julio luglio julho julius iulius juliol heinäkuu heinäkuuta lipiec lipca červenec "
    "července июль июля",
    "august août agosto augustus augusti agost elokuu elokuuta sierpień sierpnia srpen srpna augusztus "
    "август августа",
    "september septembre septiembre setiembre settembre setembro setembre 7bre 7ber syyskuu syyskuuta "
    "wrzesień września září szeptember сентябрь сентября",
    "october oktober octobre octubre ottobre outubro 8bre 8ber lokakuu lokakuuta październik października "
    "říjen října октябрь октября",
    "november novembre noviembre novembro 9bre 9ber marraskuu marraskuuta listopad listopada listopadu "
    "ноябрь ноября",
    "december dezember décembre diciembre dicembre dezembro desember desembre xbre 10bre 10ber joulukuu "
    "joulukuuta grudzień grudnia prosinec prosince декабрь декабря",
)
# Old Dutch and German names, and clerks' contractions. These count only as written.
_OLD_MONTHS = (
    "louwmaand hartung jany", "sprokkelmaand hornung feby", "lentemaand lenzmonat mch",
    "grasmaand ostermonat apl",
    "bloeimaand wonnemonat", "zomermaand brachmonat", "hooimaand heumonat", "oogstmaand erntemonat augt",
    "herfstmaand herbstmonat septbr sepbr septr", "wijnmaand weinmonat octbr oktbr octr",
    "slachtmaand novbr novr", "wintermaand christmonat decbr dezbr decr",
)  # fmt: skip


def _month_numbers() -> dict[str, int]:
    fits: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, 1):
        for name in _words(names):
            for length in (3, 4, 5, 6):
                fits.setdefault(name[:length], set()).add(number)
    short = {start: min(numbers) for start, numbers in fits.items() if len(numbers) == 1}
    whole = {
        name: n
        for table in (_MONTHS, _OLD_MONTHS)
        for n, names in enumerate(table, 1)
        for name in _words(names)
    }
    return short | {"mar": 3} | whole


MONTHS = _month_numbers()
ROMAN = {numeral: n for n, numeral in enumerate(_words("i ii iii iv v vi vii viii ix x xi xii"), 1)}
WEEKDAYS = frozenset(
    _words(
        "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun"
    )
)

_PRICE_TYPES = frozenset(_words("retail wholesale producer farmgate consumer"))
_UNITS = frozenset(
    _words(
        "per pro je par por kg kilo g gram grams ton tonne cwt quintal litre liter hl hectolitre bushel bu "
        "qr quarter fanega malter scheffel setier barrel £ s d shillings pence livres francs mark marks mk "
        "gulden guilders florins fl thaler taler reales pesetas lire roubles rubles taels rupees dollars "
        "usd eur gbp crowns groats groschen kreuzer albus stuivers ducats maravedis sols silver "
        "rs lb pound pounds gallon stone load last mud tub liters litres hectolitres bushels"
    )
)
_SUMMARY_WORDS = frozenset(
    _words(
        "average averages avg mean median total totals index indices indexes durchschnitt mittel mittelwert "
        "medel medeltal medelpris genomsnitt riket riksmedeltal gesamt durchschnittlich landelijk "
        "summe insgesamt moyenne indice promedio totale gemiddelde totaal keskiarvo среднее итого 平均 合计"
    )
)
_AVERAGE_WORDS = frozenset(
    _words("average averages mean means durchschnittspreise moyens moyennes medios gemiddelde")
)
_SUMMARY_NAMES = frozenset(
    _words(
        "cv sd std stdev st_dev std_dev standard_deviation coefficient_of_variation variance sum count "
        "gem gemidd moy durchschn aver av c_v s_d st_deviation whole_country whole_kingdom "
        "kingdom all_towns france_entière ensemble nacional "
        "number min max minimum maximum media all all_markets overall national"
    )
)
_MISSING = re.compile(
    r"[-–—−‒―_.…·:?*/x× ]*|n\.? ?/?[ad]\.?|n\.? ?[qv]\.?|s\.? ?/?d\.|k\.? ?a\.?|nan|null|none|nil|missing|"
    r"no data|<na>|#n/a|\\n",
    re.IGNORECASE,
)
_DITTO = re.compile(
    r"""["“”„〃″»]|''|,,|-\s?["”„]\s?-|do\.?|d[o°º]|id\.|ib\.|(?:idem|ditto|dito|ibid|ibidem)\.?""", re.I
)
_DITTO_WITH_REMARK = re.compile(r"(?:idem|ditto)\b\.?[ ,]*\(?(.+?)\)?", re.IGNORECASE)
_COINS = frozenset(
    _words(
        "gulden guilders florins fl gld stuivers stuiver st penningen penning duiten taler "
        "thaler tlr thlr rtl "
        "rthlr reichstaler groschen gr sgr ggr pfennig pfennige pf kreuzer kr xr heller albus batzen mark "
        "schilling schillinge daler riksdaler rdr öre skilling runstycken reales rs maravedís mrs ducats "
        "ducati carlini grana scudi baiocchi francs fr centimes cts cents rupees annas pies roubles kopecks"
    )
)


@lru_cache(maxsize=5_000)
def heading_role(heading: str) -> tuple[Role | None, int]:
    """What a heading names, and how far down the list of words for it; LOOSE if it only contains the word."""
    plain = fold(re.sub(r"[(\[].*", "", heading[:200])).removesuffix(" name")
    if plain in _ROLES:
        return _ROLES[plain]
    roles = {_ROLES[word][0] for word in fold(heading).split() if word in _ROLES and word != "an"}
    if "price" in plain or _MARKET_PRICE.fullmatch(plain) or " per " in f" {plain} ":
        return "price", LOOSE
    return next((role for role in _LOOSE_ROLES if role in roles), None), LOOSE


def exact_role(heading: str) -> Role | None:
    role, rank = heading_role(heading)
    return role if rank < LOOSE else None


def without_price_word(heading: str) -> str:
    """`Paris` from `Price in Paris` or `price_Paris`."""
    words = re.split(r"[\s_]+", heading)
    rest = " ".join(word for word in words if exact_role(word) != "price")
    return heading if rest == " ".join(words) else re.sub(r"^(in|at|of) ", "", rest).strip(" ,:-")


def split_measure(heading: str) -> tuple[Role | None, str]:
    """`("min", "Paris")` from `Paris (min)`; `(None, heading)` if it names no part of a price."""
    words = re.split(r"[\s_]+", without_price_word(heading))
    for position in (-1, 0):
        if measure := _MEASURES.get(fold(words[position])):
            del words[position]
            return measure, " ".join(words).strip(" ,:-")
    return None, heading


def is_price_type(text: str) -> bool:
    return not _PRICE_TYPES.isdisjoint(fold(text).split())


def is_unit(text: str) -> bool:
    words = [word for word in fold(text).split() if not word.isdigit()]
    known = sum(word in _UNITS for word in words)
    return "per" in words or 2 * known > len(words) or (known > 0 and "/" in text) or text in ("$", "€")


def is_coin(text: str) -> bool:
    return fold(text) in _COINS


def says_average(text: str) -> bool:
    return not _AVERAGE_WORDS.isdisjoint(fold(text).split())


def says_source(heading: str) -> bool:
    return fold(heading).removesuffix("s") in ("source", "quelle", "bron", "fuente", "fonte", "author")


def is_summary(name: str) -> bool:
    return fold(name) in _SUMMARY_NAMES or not _SUMMARY_WORDS.isdisjoint(fold(name).split())


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def ditto_remark(text: str) -> str | None:
    """An empty text for a ditto mark, `flour` for `Idem (flour)`, None for anything else."""
    if _DITTO.fullmatch(text):
        return ""
    remark = _DITTO_WITH_REMARK.fullmatch(text)
    return remark[1] if remark else None
