"""The words for goods, and for numbers that are not prices."""

import re
from collections.abc import Iterable, Sequence

from engine.reading.notation.words import fold


def _set(text: str) -> frozenset[str]:
    return frozenset(fold(text_word) for text_word in text.split())


_ENGLISH = """
    wheat rye barley oat oatmeal maize corn rice paddy millet sorghum bean pea pease lentil chickpea cowpea
    vetch tare pulse malt flour meal bran groat bread loaf biscuit spelt maslin meslin bere buckwheat teff
    potato cassava yam onion garlic cabbage carrot turnip tomato spinach kale vegetable cucumber pumpkin
    apple pear banana mango lemon plum prune grape raisin fig almond chestnut walnut nut groundnut peanut
    coconut olive soybean soya sesame mustard cress rapeseed linseed colza hop hay straw fodder clover seed
    beef veal mutton pork lamb bacon ham lard suet meat sausage ox oxen cattle cow calf calves sheep pig hog
    goat horse hen chicken capon fowl poultry goose geese duck pigeon rabbit egg milk cream butter cheese
    ghee fish herring cod codfish stockfish salmon sardine eel carp oyster shrimp salt sugar honey treacle
    molasses syrup pepper ginger cinnamon clove nutmeg mace saffron spice tea coffee cocoa chocolate tobacco
    opium wine beer ale cider brandy rum gin whisky arrack vinegar oil tallow candle wax soap starch wool
    cotton silk flax hemp jute linen cloth yarn canvas leather hide shoe paper parchment indigo madder alum
    rubber coal charcoal firewood wood faggot peat turf timber plank brick tile cement nail iron steel copper
    tin zinc tar pitch potash saltpetre gunpowder kerosene paraffin petrol gasoline diesel fuel fertilizer
    sago gambier rattan copra camphor benzoin cassia cardamom turmeric cumin coriander chilli chili tamarind
    betel areca arecanut jaggery bajra jowar ragi dal dhal arhar moong urad masur atta tapioca plantain taro
    cocoyam gari fonio quinoa semolina pasta macaroni noodle lupin alfalfa sainfoin caraway aniseed currant
    cochineal sumac esparto woad logwood sandalwood ebony ivory amber resin rosin turpentine sulphur brimstone
    quicksilver pewter brass lime slate lath shingle rope twine sisal fustian kersey broadcloth calico muslin
    serge velvet satin damask worsted nankeen fur pelt skin glove stocking boot ink quill coke petroleum
    mackerel haddock plaice pike tuna anchovy tilapia prawn lobster partridge quail turkey venison tripe
    piglet heifer bullock ewe wether mule donkey camel buffalo margarine yoghurt sherry claret porter stout
    sake miso tofu melon watermelon pineapple papaya avocado apricot peach cherry hazelnut cashew pistachio
    okra eggplant brinjal cauliflower radish leek lettuce beet beetroot swede parsnip sunflower cottonseed
    dredge bigg mancorn peasemeal wheatmeal copperas verdigris orchil weld galls brazilwood sapanwood
    vermilion litharge ceruse borax arsenic mercury lead antimony spelter wire solder glass glue gum shellac
    incense frankincense myrrh aloes rhubarb senna liquorice galingale cubeb nutmegs isinglass spermaceti
    whalebone blubber beeswax cordage sailcloth sacking buckram lockram dowlas cambric chintz baize frieze
    flannel wadmal thread fleece woolfell horseshoe ploughshare millstone hurdle stave hoop wainscot lumber
    billet kindling bavin seacoal culm lignite anthracite ashes soda guano manure dung chaff mead perry
    malmsey muscatel stirk steer bull boar sow porker hogget gelding pullet cockerel swan dove sprat pilchard
    sturgeon lamprey ling hake whiting trout dripping offal wheatflour maizemeal matoke posho sukuma omena
    niebe enset bulgur couscous tahini lpg urea detergent
"""
_OTHER_LANGUAGES = """
    weizen roggen gerste hafer dinkel kernen hirse erbsen bohnen linsen kartoffeln mehl brot heu stroh malz
    rindfleisch kalbfleisch schweinefleisch hammelfleisch fleisch speck schmalz eier milch käse hering salz
    zucker honig wein bier essig öl talg kerzen seife wolle flachs hanf holz brennholz kohle eisen hopfen
    blé bled froment seigle orge avoine méteil maïs riz sarrasin épeautre pois fèves haricots lentilles farine
    pain foin paille boeuf bœuf veau mouton porc viande beurre fromage oeufs œufs lait sel sucre vin cidre
    huile chandelle suif savon laine chanvre charbon poivre
    trigo centeno cebada avena arroz garbanzos judías frijol frijoles habas lentejas harina paja carne vaca
    carnero tocino huevos leche queso bacalao azúcar vino aceite vinagre jabón lana carbón leña cera
    frumento grano segale orzo riso granoturco fagioli fave ceci farina pane fieno paglia manzo vitello burro
    formaggio uova zucchero olio legna carbone seta
    centeio cevada milho feijão farinha pão azeite vinho açúcar ovos
    tarwe rogge gerst haver rijst boekweit erwten bonen aardappelen brood hooi stro boter kaas eieren melk
    vlees rundvlees spek haring zout suiker wijn olie koolzaad zeep kaarsen wol steenkool koffie
    vete råg korn havre hvede rug byg ärter smör smør sill sild hö talg vehnä ruis ohra kaura voi suola
    pszenica żyto jęczmień owies groch masło siano sól piwo wołowina pšenice ječmen oves búza rozs árpa zab
    spelz vesen emmer einkorn korn mischkorn buchweizen wicken graupen grütze grieß reis raps rüböl leinöl
    unschlitt ochsen kälber schafe schweine hühner gänse karpfen stockfisch branntwein pfeffer safran ingwer
    kaffee tabak leinwand tuch leder wachs kalk ziegel torf kupfer blei zinn papier
    touselle baillarge mixture conseigle millet vesces châtaignes noix pommes morue harengs poules chapons
    toile drap cuir cire chaux fer tuiles fagots café tabac
    algarrobas almortas yeros alubias guisantes escanda mijo papas patatas cordero gallinas sardinas miel
    almendras pasas azafrán pimienta canela cacao aguardiente sebo lienzo paño cáñamo lino hierro yeso
    frumentone formento formentone miglio melica segala spelta farro castagne lenticchie maiale lardo canapa
    masteluin spelt gort grutten raapolie lijnolie lijnzaad raapzaad hennep vlas stokvis turf laken linnen
    peper kaneel nagelen foelie tabak thee jenever azijn stroop ijzer koper lood hout teer potas salpeter
    blandsäd spannmål mjöl bröd humle halm ost fläsk kött oxar strömming torsk lax tjära järn stångjärn
    koppar träkol ved vadmal lärft hampa ull brännvin potatis
    triticum frumentum siligo hordeum ordeum
    пшеница рожь ячмень овес гречиха горох мука хлеб сено соль масло говядина сахар
    小麦 大麦 大米 稻米 小米 高粱 玉米 大豆 黄豆 上米 中米 下米
    米 麦 麥 小麥 大麥 豆 小豆 粟 塩 盐 鹽 酒 油 茶 綿 棉花 味噌 醤油 砂糖 白米 玄米 쌀 보리 콩 소금
    buğday arpa çavdar yulaf pirinç ekmek mercimek nohut zeytinyağı sadeyağ şeker kahve sabun odun kömür
    قمح حنطة شعير أرز ذرة فول عدس خبز سكر زيت گندم برنج σιτάρι κριθάρι καλαμπόκι ρύζι αλεύρι λάδι κρασί
    grâu secară porumb ovăz pšenica ječam kukuruz kukorica liszt kenyér rugiai kviečiai miežiai rukis nisu
    beras jagung gula garam kedelai mahindi mchele maharage blat ordi civada xeixa просо пшено крупа
"""
_GOODS = (_set(_ENGLISH) | {word + ending for word in _set(_ENGLISH) for ending in ("s", "es")}) - {
    "hayes",
    "wares",
    "hames",
    "ales",
    "tares",
    "coales",
    "meales",
} | _set(_OTHER_LANGUAGES)
# Goods that are towns too, or stand in many towns' names.
_ALSO_PLACES = _set(
    "rye wool beer hay ham salt corn coal iron wood woods bere bran olive lamb cod bois oil sel rug zab voi "
    "dal sago lime slate amber ivory pike turkey porter stout cherry peach buffalo camel gari lath skin boot "
    "atta ragi quail sulphur petroleum coke fur leek swede taro resin brass ink rope sake "
    "lead weld glass wire gum bull boar swan dove ling hake whiting trout mead perry mercury soda culm steer "
    "bigg dredge antimony borax lignite lumber urea reis raps kalk emmer vesen fer lino ost ved ull lax halm "
    "humle laken koper hout turf thee miel sebo papas canela café mixture melica miglio segala teer gort "
    "horse ox goose duck fish pain grano carbon lana vaca heu holz eisen wein salz brod tin pitch mace"
)
_QUALIFIERS = _set(
    "white red brown black yellow green grey dry dried fresh salted smoked raw refined best good fine coarse "
    "common middling poor old new first second third 1st 2nd 3rd quality grade sort class large small winter "
    "spring summer local imported domestic foreign mixed whole of and the in per price prices i ii iii "
    "blanc blanche bis rouge noir vieux nouveau qualité de blanco tinto bianco rosso weiss "
    "witte rode alt neu "
    "meilleur meilleure moyen moyenne moindre inférieur supérieur ordinaire médiocre superior inferior "
    "mediano bueno buono mediocre inferiore superiore bester guter mittlerer geringer schlechter beste "
    "superfine ordinary prime seconds "
    "qualität sorte klasse kwaliteit soort calidad clase qualità kvalitet prima seconda terza primera segunda"
)
# Grain went by where it was grown: Prussian rye was sold in Amsterdam.
_ORIGINS = _set(
    "prussian polish frisian pomeranian russian baltic silesian inland foreign domestic imported "
    "pruisische poolse friese zeeuwse inlandse preussischer polnischer inländischer "
    "ausländischer indigène étranger"
)
_GRAINS = _set("wheat rye barley oats maize corn rice bread flour")
_STAPLES = {
    word: names.split()[0]
    for names in (
        "wheat weizen blé froment trigo frumento tarwe vete hvede vehnä pszenica búza пшеница",
        "rye roggen seigle centeno segale centeio rogge råg rug ruis żyto rozs рожь",
        "barley gerste orge cebada orzo cevada gerst byg ohra jęczmień árpa ячмень",
        "oats oat hafer avoine avena haver havre kaura owies zab овес",
        "rice reis riz arroz riso rijst",
        "maize maïs maíz milho granoturco",
        "beans bohnen haricots frijoles fagioli bonen",
        "peas pease erbsen pois erwten",
    )
    for word in _set(names)
}
_QUANTITIES = _set(
    "quantity quantities qty volume volumes arrivals arrival supply stock stocks sold sales turnover output "
    "yield yields acreage population pop rainfall rain temperature count observations obs id code "
    "menge umsatz zufuhr quantité quantités vendus cantidad volumen quantità quantidade hoeveelheid omzet "
    "aanvoer traded tonnage anzahl aantal antal kvantitet mängd verkauft verkocht vendu vendues vendidas"
)
_COUNTS = re.compile(r"(number|no|nr|n) (of|obs)\b.*|(day|row|serial|sl|s) (count|number|no)|days")
_BOOKKEEPING = re.compile(r"(page|folio|fol|ref|vol|seite|blz|pagina|sida)s?( (no|nr|number))?")
_AMOUNTS = _set("tonnes tons bags sacks bushels quarters loads weight kilos hectolitres")


# German, Dutch and Swedish write Roggenpreis and wintergerst as one word, and variables are called pwheat.
_COMPOUND = re.compile(
    r"(?:p|price|winter|sommer|zomer|voer|futter|brau)?(.{3,}?)s?"
    r"(?:preise?|prijs|prijzen|pris|priser|prices?|mehl|meel|mjol|brot|brood)?\d*"
)
_ORDINAL = re.compile(r"\d+(?:st|nd|rd|th|ere?|re|e|eme|me|de|ste|te|[ao])?")


def _good_in(word: str) -> str:
    if word in _GOODS:
        return word
    stem = _COMPOUND.fullmatch(word) if len(word) > 3 and word.rstrip("s0123456789") != "price" else None
    if not stem or stem[1] not in _GOODS or stem[1] + "s" == word:
        return ""
    # Pegg and Pham are no variables.
    return stem[1] if word != "p" + stem[1] or stem[1] in _GRAINS else ""


def commodities_in(texts: Iterable[str]) -> set[str]:
    return {good for text in texts for word in fold(text).split() if (good := _good_in(word))}


def staples_in(texts: Iterable[str]) -> set[str]:
    """By their English names, so that two of them are surely two goods."""
    return {_STAPLES[good] for good in commodities_in(texts) if good in _STAPLES}


def is_commodity(text: str) -> bool:
    return bool(commodities_in([text]))


def is_surely_commodity(text: str) -> bool:
    """`Veal` and `Brown bread`, but not `Rye` or `Salt Lake`, which are towns as well."""
    return bool(commodities_in([text]) - _ALSO_PLACES)


def are_goods(texts: Sequence[str]) -> bool:
    """Whether most name a good. `Rye, Salt Lake, Ely` do not, for none of them is surely one."""
    named = list(filter(is_commodity, texts))
    sure = any(map(is_surely_commodity, named)) or all(map(is_qualifier, texts))
    return 2 * len(named) > len(texts) and sure


def is_qualifier(text: str) -> bool:
    """Whether a text holds nothing but goods and words such as white, best or 2nd."""
    return all(
        word in _QUALIFIERS or word in _GOODS or _ORDINAL.fullmatch(word) for word in fold(text).split()
    )


def is_origin(text: str) -> bool:
    plain = fold(text).split()
    return not _ORIGINS.isdisjoint(plain) and all(word in _ORIGINS or is_qualifier(word) for word in plain)


def is_amount(heading: str) -> bool:
    """Whether a heading says how much was sold."""
    return is_quantity(heading) and not re.search(r"\b(id|code|obs|no|nr|page|folio|source)\b", fold(heading))


def is_quantity(heading: str) -> bool:
    """`Supply volume` or `Market_ID`, but not `Price per quantity`, `Stock` or `Rain am Lech`."""
    plain = fold(heading)
    found = set(plain.split()) & _QUANTITIES
    if not found - {"stock", "rain", "sales"} and not (found and "mm" in plain.split()):
        return bool(_COUNTS.fullmatch(plain) or _BOOKKEEPING.fullmatch(plain)) or plain in _AMOUNTS
    return not re.search(r"pri[cxj]|preis|prec|prez|\bper\b", plain)
