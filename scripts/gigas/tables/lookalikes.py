"""What a header or a label seems to be about. This is too loose to read a column by, but enough to ask about it."""
# ruff: noqa: SIM905  word lists read better as text

import re
from functools import lru_cache

from gigas.tables.vocabulary import slug

# For each topic: the words that suggest it and, after a slash, those that rule it out.
_TOPICS = {
    "species": "species specie especie especies sp spp recurso recursos resource taxon taxa taxonomic scientific "
    "cientifico common comun stock stocks fishstock poblacion asfis 种类 物种 品种 鱼种 魚種 어종 espece especes / "
    "target objetivo status estado biomass biomasa size count n number numero main principal cpue catch captura",
    "part": "fleet fleets flota flotas gear arte aparejo fishingmethod metododepesca sector member miembro country "
    "countries pais paises flag bandera nation iso port ports puerto puertos caleta harbour harbor site place lugar "
    "desembarcadero locality localidad oficina semester semestre quincena 船队 国家 船旗 港 渔具 作业方式 / n number "
    "numero count size",
    "area": "area areas subarea zona zone subzone region regiones department departamento province provincia division "
    "subdivision macrozona fao ices eez stratum estrato 海区 区域 渔区 / km swept",
    "year": "year years yr ano anio anho date fecha time 年",
    "series": "fishery pesqueria survey crucero series serie name nombre model modelo method metodo variable / n "
    "number",
    "vessel": "vessel vessels embarcacion barco buque nave boat matricula trip viaje skipper patron 船名 渔船",
    "trip": "trip tripid tripno viaje marea voyage folio ticket 航次 / type tipo days dias hours horas length duration",
    "haul": "haul lance cala setno setid setnumber tow operation station estacion hour hora turno 网次",
    "position": "lat lon long latitude longitude latitud longitud 纬度 经度",
    "sampling": "sex sexo maturity madurez stage estadio sample muestra observer observador 性别",
    "bait": "bait carnada target objetivo",
    "unit": "unit units unidad unidades measure medida 单位 / effort esfuerzo",
    "catch": "catch catches landing landings landed captura capturas desembarque desembarques desembarco desemb "
    "desembarcado obscat yield 渔获 产量 / rate per por cpue index indice",
    "effort": "effort esfuerzo esf eff obseff trips ntrips viajes mareas salidas hours horas hrs days dias hauls "
    "lances calas sets hooks anzuelos nights noches duration duracion soak jigs machines maquinas poteras tows minutes "
    "minutos boats vessels embarcaciones barcos faenas jornadas operations operaciones tiempo fishingtime timefished "
    "努力 天数 小时 网次 次数 操業 / cpue index indice rate unit moon luna lunar since light daylight lat lon latitude "
    "longitude factory fabrica id code codigo cod key serial folio",
    "count": "count counts n no nb nr nro num number numbers numero numeros freq frec frecuencia frequency ejemplares "
    "individuos individuals ind nind animals specimens cantidad qty tally measured medidos samplesize records obs "
    "males females machos hembras 尾数 频 / sample samples muestra muestras haul lance trip viaje station estacion "
    "vessel row tag record week semana id code codigo cod key serial folio",
    "mean_weight": "weight wt wgt peso mw mbw bw meanwt avgwt 体重 / total catch captura landed se sd sample",
    "length": "length talla longitud class clase mark marca mid midpoint to hasta",
    "error": "se sd ee stderr sigma error stdev desviacion",
    "bound": "lower upper low high hi lwr upr li ls lci uci lcl ucl ci min max inferior superior limit limite log ln "
    "estimated estimado reported official oficial variance varianza var stdevfac / seas sea",
    "money": "value valor price precio usd soles pesos dolares dollars fob revenue eur euros 金额 金額 产值",
    "trade": "tac quota quotas cuota cuotas export exports exportacion exportaciones imports importacion / con sin",
    "version": "source fuente version status estado revision flags symbol",
    "share": "pct percent percentage porcentaje porc participacion share variacion change proportion proporcion",
    "mean": "mean average avg promedio prom median mediana cumulative acumulado",
    "covariate": "sst tsm temp temperature temperatura depth profundidad lat lon latitude longitude oni enso",
    "identifier": "id code codigo cod key serial folio unnamed item rank orden fao semestre semester timec timei",
    "note": "note notes nota notas comment comments comentario comentarios remark remarks observacion observaciones "
    "备注",
}
_WORDS = {topic: [frozenset(part.split()) for part in words.partition("/")[::2]] for topic, words in _TOPICS.items()}

_SQUID = re.compile(
    r"\b(pota|jibia|dosidicus|d gigas|gis|calamar (gigante|rojo|volador)|"
    r"(jumbo|humboldt|giant)( flying)? squid)\b|茎柔鱼|アメリカオオアカイカ"
)
_OTHER_SPECIES = re.compile(
    r"\b(anchoveta|anchoa|anchovy|merluza|hake|jurel|caballa|mackerel|sardina|sardine|bonito|perico|dorado|atun|tuna|"
    r"pulpo|octopus|calamar|squid|cuttlefish|loligo|illex|reineta|congrio|lisa|langostino|shrimp|tiburon|shark|"
    r"swordfish|cod|herring|engraulis|merluccius|trachurus|scomber|ommastrephes|todarodes|doryteuthis)\b"
)
_AREA_87 = re.compile(r"(?i)\b87\b|southeast")
_FLEETS = frozenset(
    "peru chile china ecuador korea corea japan japon taiwan taipei mexico panama asia artisanal artesanal industrial "
    "jig jigger jiggers jigging potera trawl trawler arrastre seine cerco longline palangre fleet flota".split()
)
_BESIDE_FLEETS = frozenset(
    "republic republica rep of de del the people s popular chinese chino province provincia south sur north norte "
    "other otra fleets high seas purse coastal".split()
)


@lru_cache(maxsize=4096)
def words_of(text: str) -> frozenset[str]:
    """In lower case, split at signs, digits and capitals: 'nTrips_2' gives 'n', 'trips' and 'ntrips'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\d+|[°º]", " ", text)
    return frozenset([*slug(spaced).split("_"), *slug(text).split("_"), slug(text).replace("_", "")]) - {""}


def is_about(text: str, *topics: str) -> bool:
    words = words_of(text)
    for topic in topics:
        suggesting, excluding = _WORDS[topic]
        # Chinese has no spaces between words.
        within = not text.isascii() and any(not word.isascii() and word in text for word in suggesting)
        sign = {"share": "%", "money": "$"}.get(topic)
        if (words & suggesting or within or (sign and sign in text)) and not words & excluding:
            return True
    return False


def is_squid(name: str) -> bool:
    """Whether this is a name of the jumbo flying squid."""
    return bool(_SQUID.search(slug(name).replace("_", " ")))


def is_species(name: str) -> bool:
    return is_squid(name) or bool(_OTHER_SPECIES.search(slug(name).replace("_", " ")))


def is_fleet(name: str) -> bool:
    """Whether this names a fishing nation, a gear or a kind of fleet."""
    return bool(words_of(name) & _FLEETS)


def says_only_fleet(name: str) -> bool:
    """Stricter: 'Chinese Taipei' does, and 'Pesquera Peru SAC' and 'Chile 2' do not."""
    return is_fleet(name) and set(slug(name).split("_")) <= _FLEETS | _BESIDE_FLEETS


def likeliest(names: list[str]) -> str:
    """The value that a user would choose: the jumbo squid, any squid, catch, or FAO's area 87. Else the first."""
    tests = (is_squid, re.compile("(?i)calamar|squid").search, lambda name: is_about(name, "catch"), _AREA_87.search)
    return max(names, key=lambda name: [bool(test(name)) for test in tests], default="")
