"""Ordinary words of tables. A name that is made of nothing else is no place."""

import re

from engine.reading.notation.words import MONTHS, fold

_WORDS = """
    price prices cost costs rate rates value values nominal real deflated current constant original converted
    standard standardized standardised adjusted unadjusted corrected revised estimated estimate interpolated
    imputed smoothed raw final official assize contract spot futures buying selling bought purchase bid
    opening closing open close high low highest lowest upper lower from to range spread margin difference diff
    change growth ratio relative percent pct share weight weights log ln trend cycle residual moving deviation
    dev st std coeff coefficient var variation error correlation cpi basket deflator inflation dummy flag war
    silver gold gram grams ag coin money currency exchange conversion factor content fineness tax duty toll
    freight wage wages salary rent rents interest labourer labourers laborer laborers labour skilled unskilled
    mason masons carpenter carpenters bricklayer craftsman craftsmen servant worker workers export exports
    import imports production consumption total source sources notes note page folio ref reference series data
    table tables figure graph chart summary words english foreign translation list copy sorted
    annual yearly monthly weekly daily quarterly year years month months week weeks day days date calendar
    regnal fiscal harvest crop season seasonal sowing before after pre post early late mid middle begin
    beginning end first second third fourth last half quarter term dry wet rainy monsoon rabi kharif
    superfine seconds middlings inferior superior ordinary medium
    preis preise lohn löhne silber verhältnis differenz kurs ernte vor nach halbjahr jahr quelle
    prix salaire salaires argent écart cours récolte avant après semestre année
    precio precios salario salarios jornal plata diferencia cosecha antes después año
    prezzo prezzi argento raccolto anno prijs prijzen loon lonen zilver verschil koers oogst jaar bron
    wisselkoers wechselkurs cambio agio växelkurs zilvergehalte silbergehalt feingehalt gap residuals
    semester semestre semestres halfjaar halvår hälfte helft moitié mitad metà premier second primer primo
    primero segundo secondo erste erstes zweite zweites eerste tweede första andra pris priser lön skörd
    kalenderjahr erntejahr kalenderjaar oogstjaar kalenderår skördeår agricole agrícola civil civile
    monday tuesday wednesday thursday friday saturday sunday woche semaine semana settimana vecka
    vår höst original originale nominaal reëel nominale reale corriente constante courant
"""
_ORDINAL = re.compile(r"ii?|\d(?:st|nd|rd|th|er|re|e|o)")
_LINKS = "of the in per and for at no de du des der van"
_COMMON, _LINKING = (frozenset(map(fold, text.split())) for text in (_WORDS, _LINKS))


def is_common(name: str) -> bool:
    """`Before harvest` and `Coeff. of var.`, but not `High Wycombe`, nor the code `Series 2`."""
    found = [word for word in fold(name).split() if word not in _LINKING]
    if len(found) > 1 and (_ORDINAL.fullmatch(found[0]) or found[0].isdecimal()):
        found = found[1:]  # 1st half, II semestre
    if len(spanned := [word for word in found if word != "to"]) == 2 and all(w in MONTHS for w in spanned):
        return True  # Jan-June
    return bool(found) and all(word in _COMMON for word in found)
