"""The words that people use in tables, in English and Spanish, with the commonest Chinese headers."""
# ruff: noqa: SIM905  word lists read better as text

import re
import unicodedata
from functools import lru_cache

from gigas.settings.tables import POSITION_HEADERS


def fold(text: str) -> str:
    """Text without case, accents or repeated spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def name_key(name: str) -> str:
    """What the spellings of one name share: 'Perú', 'PERU' and 'Peru.'."""
    return fold(name).rstrip(".")


@lru_cache(maxsize=4096)
def slug(text: str) -> str:
    """Folded words joined by underscores: 'Peso medio (g)' becomes 'peso_medio_g'."""
    return "_".join(re.findall(r"[^\W_]+", fold(text)))


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {slug(word): meaning for meaning, words in spellings.items() for word in (meaning, *words.split())}


# Headers without their unit, as slugs.
HEADERS = _by_spelling(
    {
        "year": "yr years ano anio anho agno anos 年 年份",
        "season": "temporada fishing_season",
        "quarter": "qtr trimestre trim 季度",
        "month": "mon mth months mes meses 月 月份",
        "week": "wk weeks week_number week_no semana sem n_semana semana_epidemiologica epiweek 周",
        "day": "dia 日",
        "date": "fecha period periodo datetime landing_date fishing_date fecha_desembarque fecha_de_desembarque 日期",
        "fleet": "fleets fleet_name flota flotas 船队",
        "fleet_type": "tipo_de_flota tipo_flota",
        "member": "miembro country pais flag bandera",
        "gear": "arte arte_de_pesca aparejo fishing_gear",
        "area": "zona zone",
        "catch": "obscat obsc catches landings landing total_catch captura capturas captura_total desembarque "
        "desembarques desembarco 渔获量 产量",
        "quota": "quotas tac cuota cuotas",
        "effort": "obseff fishing_effort esfuerzo esfuerzo_de_pesca esfuerzo_pesquero 努力量 捕捞努力量",
        "effort_unit": "effort_units unit_of_effort unidad_de_esfuerzo unidad_esfuerzo",
        "cpue": "nominal_cpue cpue_nominal rendimiento",
        "mean_weight": "meanweight mbw obsmbw average_weight avg_weight mean_wt mean_body_weight peso_medio "
        "peso_promedio peso_prom peso_medio_individual 平均体重",
        "mean_weight_se": "se_mean_weight peso_medio_ee",
        "weight": "body_weight peso peso_total 体重",
        "length": "mantle_length talla longitud_manto longitud_de_manto longitud_del_manto 胴长",
        "sd_weight": "weight_sd sd_peso peso_sd",
        "sample": "sample_id muestra",
        "standardised_cpue": "standardized_cpue cpue_std std_cpue cpue_standardised "
        "cpue_standardized cpue_estandarizada",
        "count": "n number numero frequency freq frecuencia",
        "biomass": "biomasa",
        "biomass_se": "se_biomass biomass_sd biomasa_ee biomasa_se",
        "b_over_bmsy": "b_bmsy bbmsy",
        "f_over_fmsy": "f_fmsy ffmsy",
        "index": "indice series serie",
        "value": "valor obsi",
        "cv": "c_v coef_var coefficient_of_variation se_log log_se sd_log log_sd selog logse sdlog logsd",
        "se": "s_e e_e sd ee stdev std_error std_err stderr standard_error error_estandar",
        "regime": "regimen phase fase",
        **POSITION_HEADERS,
        "sst": "tsm",
        "vessel": "embarcacion barco buque nave",
        "port": "puerto",
    }
)
# Too vague to compete with those above: they are used only when no other column gives the time.
VAGUE_TIME_HEADERS = _by_spelling(
    {"year": "yy yyyy aaaa", "month": "mm", "date": "time timec timei tiempo decimal_year year_month yearmonth"}
)

UNITS = _by_spelling(
    {
        "g": "gr grs gram grams gramos 克",
        "kg": "kgs kilo kilos kilogram kilograms kilogramos 千克 公斤",
        "t": "ton tons tonne tonnes tn tm mt metric_ton metric_tons metric_tonnes "
        "toneladas_metricas toneladas tonelada tmb 吨 トン 톤",
        "kt": "thousand_t thousand_tonnes thousand_tons 1000_t 000_t miles_t miles_de_t miles_de_toneladas "
        "thousands_of_tonnes 1000_tonnes 1000_tons 1000_toneladas miles_de_tm miles_de_tmb miles_de_toneladas_metricas "
        "千吨 千トン 천톤",
        "lb": "lbs pound pounds libra libras",
        "n": "no num number numbers numero individuals individuos ind ejemplares 尾",
        "mm": "milimetros",
        "cm": "centimetros",
        "m": "metres meters metros",
    }
)
# Effort stays in the user's own unit. These are recognised so that days are never added to hours.
EFFORT_UNITS = _by_spelling(
    {
        "days": "day ndays dias fishing_days days_fished dias_de_pesca 天",
        "hours": "h nhours hr hrs horas fishing_hours horas_de_pesca 小时",
        "minutes": "min mins minutos",
        "trips": "ntrips viajes viajes_de_pesca",
        "hauls": "lances",
        "vessels": "boats embarcaciones barcos",
    }
)
# Units that convert to one another, by their size. A count converts to nothing.
DIMENSIONS: tuple[dict[str, float], ...] = (
    {"t": 10**6, "kg": 10**3, "g": 1, "kt": 10**9, "lb": 453.59237},
    {"cm": 10, "mm": 1, "m": 1000},
    {"n": 1},
)

_MONTH_NAMES = (
    "january jan enero ene janeiro",
    "february feb febrero fevereiro fev",
    "march mar marzo marco",
    "april apr abril abr",
    "may mayo maio mai",
    "june jun junio junho",
    "july jul julio julho",
    "august aug agosto ago",
    "september sep sept septiembre setiembre set setembro",
    "october oct octubre outubro out",
    "november nov noviembre novembro",
    "december dec diciembre dic dezembro dez",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
ROMAN = {numeral: n for n, numeral in enumerate("i ii iii iv v vi vii viii ix x xi xii".split(), 1)}

# In lower case. "None" and "null" can be names, so they are missing only where a number or a time is expected.
MISSING_TEXT = (
    "",
    *"na n/a n.a. #n/a #n/d <na> nan - -- --- – — . .. ... … ? s/d s/i".split(),
    "sin dato",
    "sin datos",
)
WITHHELD = ("withheld", "confidential", "confidencial", "conf", "conf.", "c", "*", "reservado", "保密")
MISSING_VALUE = (
    *WITHHELD,
    *MISSING_TEXT,
    *"null none n.a nd n/d n.d. n.d sd s.d. nr missing unknown \\n".split(),
    *("no data", "not available", "sin información", "sin informacion", "no disponible"),
    *"-999 -999.0 -999,0 -999.00 -999,00 -999.9 -999,9 -9999 -9999.0 -9999,0".split(),
)

# The flags of FAO, and of the SDMX standard that it follows, for a value that exists but is not given.
NO_VALUE_FLAGS = {"Q": "suppressed", "O": "missing", "L": "not collected"}
