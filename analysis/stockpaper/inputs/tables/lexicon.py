"""What a heading's words say that a column holds, in English, Spanish, French, Portuguese and Japanese."""

import re

from stockpaper.inputs.tables.units import PRICE, folded

STRENGTHS = ("sure", "likely", "possible")
"""What a word says when it stands beside a name that no other column has. "Trawl effort" is surely effort.
"Trawl days" is likely to be, and the user is asked. "Lower Bay" is only a place."""

_WORDS: dict[str, tuple[str, str, str]] = {
    "effort": (
        "effort efforts esfuerzo esforco aufwand seadays kwdays horsepower kilowatts",
        "hooks days sets trips hours hrs hauls tows vessels boats fishers fishermen anglers licences "
        "licenses permits kw hp anzuelos dias lances viajes mareas horas barcos buques embarcaciones "
        "pescadores hamecons jours marees heures navires bateaux sorties calees pecheurs anzois viagens "
        "embarcacoes navios traplifts potlifts lifts soak dives nights capacity "
        "engine engines searching deployments deployed swept shots casts visits operators duration minutes",
        "eff hook day trip haul tow vessel boat gt grt crew power",
    ),
    "index": (
        "cpue cpues lpue npue wpue dpue bpue cpua pue cpe index indices indice idx abundance abundancia "
        "abondance density densidad densite",
        "",
        "rate rates relative rel rendimiento rendement",
    ),
    "survey": ("", "", "survey surveys campana cruzeiro crucero acoustic"),
    "biomass": (
        "biomass biomasa biomasse biomassa ssb bmsy",
        "recruitment population recruit",
        "recruits stock",
    ),
    "catch": (
        "",
        "",
        "catch catches landings landing landed removals harvest yield captura capturas capture captures "
        "prises desembarque desembarques desembarcos debarquements descargas fang",
    ),
    "quota": (
        "tac tacs tacc tae ofl msy",
        "quota quotas cuota cuotas cota advice advised allocation allowable acl abc forecast projected "
        "carryover overage underage payback entitlement",
        "limit target cap agreed",
    ),
    "money": (
        "price prices precio precios prix preco precos revenue revenues ingresos recettes receita $ € £ ¥",
        "value values valor valeur usd euros dollars yen jpy gbp nzd aud cad nok cost costs income earnings "
        "profit fuel exports imports subsidy subsidies wages employment jobs",
        "eur euro val",
    ),
    "environment": (
        "sst temperature temperatura salinity salinidad salinite chlorophyll rainfall enso ° °c "
        "upwelling lunar precipitation turbidity",
        "temp nao pdo soi oni amo chla oxygen anomaly speed flow discharge runoff npgo mei ssh thermocline",
        "depth profundidad profondeur wind lat lon latitude longitude",
    ),
    "share": (
        "% percent percentage pct perc porcentaje pourcentage percentagem porcentagem proportion proporcion "
        "fraction",
        "share shares prop ppt ppos propn ratio coverage uptake utilisation utilization",
        "change growth diff difference positive zero zeros",
    ),
    "cumulative": (
        "cumulative cumul cumule cumulee cumulees cumsum acumulado acumulada",
        "cum ytd",
        "running",
    ),
    "mean": ("", "mean average avg promedio moyenne moyen medio media median smoothed", "trend"),
    "size": ("", "length lengths talla longitud taille longueur comprimento cm", "size len age"),
    "sample": (
        "nsamp nobs",
        "samples sample sampled muestras echantillons amostras observations records stations measured "
        "otoliths vertebrae aged tags tagged recaptures recaptured interviews",
        "n nb",
    ),
    "mortality": ("fmsy fbar exploitation", "", "mortality"),
    "part": ("ofwhich", "", ""),
    "label": (
        "",
        "rownum rowid",
        "id row code rank order record serial seq area zone region subarea division stratum species "
        "decade step timestep version status flag provisional preliminary",
    ),
    "limit": (
        "lci uci lcl ucl lwr upr confint confidence percentile quantile",
        "ci hdi hpd cri bound bounds interval ic",
        "lower upper low high lo hi min max minimum maximum lb ub ll ul lcb ucb inf sup inferior superior "
        "inferieure superieure inferieur superieur limite limits minimo maximo",
    ),
    "cv": ("", "cv cvs rse pse", ""),
    "se": (
        "stderr stdev stddev ±",
        "se sd sem sigma error err deviation desviacion desvio erro erreur",
        "ee",
    ),
    "variance": ("variance varianza variancia", "var", "precision"),
    "fitted": ("residual residuals resid", "fitted predicted pred lagged", "fit"),
    "statistic": ("aic bic deviance loglik rmse catchability sqrt pvalue", "", ""),
    "scale": ("multiplier", "factor", ""),
}
CONCEPTS: dict[str, tuple[str, str]] = {
    token: (concept, strength)
    for concept, groups in _WORDS.items()
    for strength, group in zip(STRENGTHS, groups, strict=True)
    for token in group.split()
}
DESCRIPTIONS = {
    "effort": "fishing effort",
    "index": "an index of abundance",
    "survey": "a survey's index",
    "biomass": "the stock's size",
    "catch": "catch",
    "quota": "a limit on catch",
    "money": "money",
    "environment": "a measure of the environment",
    "share": "a share",
    "cumulative": "a running total",
    "mean": "a mean",
    "size": "the size of the fish",
    "sample": "a sample size",
    "mortality": "a rate of fishing",
    "part": "a part of another column",
    "label": "a code or a row number",
    "limit": "a limit of an interval",
    "cv": "a coefficient of variation",
    "se": "a standard error",
    "variance": "a variance",
    "fitted": "a model's output",
    "statistic": "a statistic of a model",
    "scale": "a factor that scales other columns",
}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


TOTALS = _set(
    "total totals subtotal totale totales totaux totais tot sum suma soma somme gesamt totalt totaal all "
    "both overall combined"
)
NOMINAL = _set("nominal nominale nom raw unstandardised unstandardized crude bruta brute")
OBSERVED = _set("obs observed observada observe arithmetic geometric empirical unweighted")
"""What the nominal version of an index may be called, where the standardised one stands beside it."""
VERSIONS = _set(
    "old new previous original earlier former updated update revised corrected adjusted raised alt "
    "alternative reconstructed v1 v2 v3 final draft"
)
STANDARDISED = _set(
    "standardised standardized std stand stdz estandarizada estandarizado standardisee padronizada glm "
    "gam glmm"
)
WEIGHT = _set("weight weights wt wgt peso poids tonnage quantity amount volume")
LOG = _set("log ln log10 logarithm")
FILLER = (
    _set(
        "of the in at by for and de del des du da do en em d la le no nr num number numbers numero nombre "
        "count annual yearly year yr fishing fished mer mar pesca peche active fleet est estimate estimated "
        "ices wg fao reported official revised live round whole dressed gutted processed body fish scale "
        "scaled 95 90 80 thousand thousands million millions 000 1000 x1000 000s 1000s ex surface water"
    )
    | TOTALS
    | NOMINAL
    | STANDARDISED
    | WEIGHT
)
"""Words that do not tell one series from another."""
GEARS = _set(
    "longline longlines gillnet gillnets driftnet trawl trawlers seine purse handline troll pole line net "
    "nets trap traps pot pots harpoon dredge palangre arrastre cerco chalut senne espinhel ll ps gn bb"
)
UNLANDED = _set(
    "discards discard discarded bycatch unreported unallocated illegal iuu released releases dead "
    "recreational sport subsistence customary other others otros autres outros descartes rejets その他 投棄"
)
"""Catch that is kept apart from the landings, and is often reckoned as a share of them."""
CLASSES = _set(
    "commercial artisanal industrial research small large medium big foreign domestic charter private "
    "party head inshore offshore coastal distant deep shallow north south east west northern southern "
    "eastern western central pelagic bottom demersal non local under over freezer factory ice fresh bait "
    "male female males females adult adults juvenile juveniles early late old new retained other "
    "recreational sport"
)
"""Words that mark a class of fleet, as "small" does in "Small vessels"."""
ALL_KINDS = _set("gears gear fleets fisheries countries flags nations areas sectors sources grand")
KNOWN = FILLER | GEARS | UNLANDED | CLASSES | ALL_KINDS | frozenset(CONCEPTS)

_PHRASES = [
    (re.compile(pattern), f" {plain} ")
    for pattern, plain in (
        (r"単位努力量?[当あ]たり漁獲量|資源量?指[数標]値?|指[数標]", "index"),
        (r"(漁獲)?努力量?|操業[日回隻]数|[隻鈎針鉤]数|航海数|出漁日数|曳網回数|日数", "effort"),
        ("漁獲可能量|漁獲枠", "tac"),
        ("(生産|水揚げ?)?金?額|価格|単価|円", "price"),
        ("(海面|表面)?水温|塩分", "sst"),
        ("割合|比率|構成比", "percent"),
        ("累[計積]", "cumulative"),
        ("平均", "mean"),
        ("体長|尾叉長", "length"),
        ("体重", "mean weight"),
        ("標本数|サンプル数|測定数", "samples"),
        ("変動係数", "cv"),
        ("標準(誤差|偏差)", "se"),
        ("分散", "variance"),
        ("[上下]限値?|信頼区間", "confidence"),
        ("標準化", "standardised"),
        ("ノミナル", "nominal"),
        ("(親魚|資源)量", "biomass"),
        ("(漁獲|水揚げ?)量?", "catch"),
        ("[合総小]計|^計$|総数", "total"),
        ("番号", "id"),
        (r"\bof which\b|^dont\b|\bde l[oa]s cuales\b|\bd[oa]s quais\b|^うち", "ofwhich"),
        (r"\b(catch|capture|encounter) rates?\b|\b(taux|tasa|taxa) de (captur[ae]|prise)s?", "cpue"),
        (r"\b(harvest|discard|exploitation) (rate|ratio)\b", "exploitation"),
        (r"\bcoef\w* (of |de )?var\w*|\bc v\b", "cv"),
        (r"\b(standard|std|st) ?(err(or)?|dev(iation)?)\b|\bs [ed]\b|\becart type\b", "stderr"),
        (
            r"\b(error|desviacion) (estandar|tipic[oa])|\b(erro|desvio) padrao|\berreur (type|standard)",
            "stderr",
        ),
        (r"\b(se|sd)log\b|\blog(se|sd)\b", "log se"),
        (r"\b(ln|log)(?=cpue|index)", "log"),
        (r"\bmeanw(t|gt|eight)?\b|\b(weight|wt|kg) (per|/) fish\b", "mean weight"),
        (r"\b(hooks?|rod|pole) (and |& |n )?(lines?|reel)\b", "handline"),
        (r"^[xqp]? ?(0 )?(2 5|97 5|025|975)( ?%|th)?$|^[xqp]? ?(0?5|95|10|90|25|75) ?(%|th)$", "quantile"),
        (r"\b[lu] ?(95|90|80)\b|\b[qp](0?5|95|025|975)\b|\b(2|97) 5 ?%|\bconf (low|high|int)\b", "quantile"),
        (r"\b(95|90|80) ?%", "95"),
        (r"\bat sea\b|\bsea (?=days|surface)", ""),
        (r"\bcatch limits?\b|\b(total )?allowable catch\b", "tac"),
        (r"\b(day|party|head|bait) ?boats?\b", r"\1craft"),
        (r"^#$|\b(day|week) of year\b|\bjulian day\b|^(doy|aphia ?id)$", "id"),
        (r"^das$|\b(search|fishing|soak|tow) time\b", "effort"),
        (r"\bcarry (over|forward)\b", "carryover"),
        (r"\bchl a\b", "chlorophyll"),
        (r"\bmoon (phase|age|illumination)\b", "lunar"),
        (r"^scale$|\bunit mult\b", "multiplier"),
        (PRICE.pattern, "price"),
        (r"\bn obs\b", "nobs"),
        (r"\bfleet size\b|\b(hook|set|trip|vessel|boat) (no|num|number|count)\b", "effort"),
        (r"\byear class\b", "recruitment"),
        (r"\b(previous|last|prior) (year|assessment)\b", "lagged"),
    )
]
_PER = re.compile(
    r"(/|\bper\b|\bpor\b|\bpar\b) ?[0-9, ]*(unit\w* (of |d )?effort|unida\w+ de esf\w+|unit"
    r"|h|hr|hour|hook|day|set|trip|tow|haul|boat|vessel|km|nm|ha|trap|pot"
    r"|net|angler|effort|anzuelo|anzois|dia|lance|hamecon|jour|heure|hora|日|隻|網|鈎)s?[2²]?\b"
)


def tokens(text: str) -> list[str]:
    """A heading's words, with a phrase or a Japanese term put as one word of the lexicon."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=^n)(?=[A-Z])", " ", text[:300])
    text = " ".join(re.findall(r"[^\W_]+|[/%$€£¥°±&#]", folded(text)))
    if rate := _PER.search(text):
        measure = r"\b(kg|t|lbs?|n|no|fish|ind|numbers?|catch|landings)\b"
        text = f"{re.sub(measure, '', text[: rate.start()])} cpue {text[rate.end() :]}"
    for pattern, plain in _PHRASES:
        text = pattern.sub(plain, text)
    words: list[str] = []
    for token in re.findall(r"[^\W_]+|[%$€£¥°±]", text):
        numbered = re.fullmatch(r"([a-z]{2,})([0-9]+)", token)
        words += numbered.groups() if numbered and numbered[1] in CONCEPTS else [token]
    return words
