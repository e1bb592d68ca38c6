"""What the title of a column suggests. Its cells have the last word; see columns.py."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from petrisched.formats.plans.amounts import UNITS, looks_like_date, parse_time


class Title(NamedTuple):
    role: str | None = None
    """One that `--column` can give, or another of those below. An "other" column cannot change a schedule."""
    rank: int = 0
    """0 for a title that is sure, and higher for one that may also mean something else."""
    unit: str | None = None
    capacity: int | None = None


ANSWERS_FOR = 2
"""The rank of a title of resources, such as Owner, that may only say who answers for a task."""
SOME_TIME = 3
"""The rank of a title of durations that says no more than that the cells are times."""


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("ı", "i"))
    return "".join(c for c in letters if not unicodedata.combining(c))


# Whole titles, with no spaces, by role and then by rank.
_WHOLE = {
    "name": (
        "task tasks taskname name activity activities activityname job jobname act ac aufgabe vorgang "
        "vorgangsname tâche nom activité nomdelatâche tarea actividad nombre nombredetarea tarefa "
        "atividade nome nomedatarefa attività taak naam zadanie czynność nazwa aktivitas kegiatan "
        "faaliyet задача работа название названиезадачи наименование "
        "任务 任务名称 工作 工序 活动 名称 タスク名 作業 작업",
        "description desc descr title label step operation item workitem process node stage subtask "
        "beschreibung bezeichnung descripción descrição descrizione opis",
    ),
    "id": (
        "id # no nr number taskid taskno activityid jobid num n° nº",
        "code cod key ref symbol letter index idx sno srno slno sn row uid uniqueid número código "
        "kode номер 编号 序号 标识号",
    ),
    "duration": (
        "duration durations takes dur du dauer vorgangsdauer "
        " durée duración duração durata duur durasi süre "
        "czastrwania длительность продолжительность 工期 持续时间 期間 기간",
        "time times length t te pt estimate estimated timerequired timeneeded expected processingtime "
        "proctime normaltime expectedtime estimatedtime esttime executiontime completiontime "
        "cycletime bursttime runtime zeit temps tiempo tempo czas waktu время 时间 時間",
        "effort work aufwand",
    ),
    "after": (
        "after pred preds pre dep deps prec",
        "pr prev previous prior needs requires required requirements follows waitsfor parents links",
    ),
    "before": ("before succ succs", "next precedes blocks enables"),
    "lag": ("lag lags lagtime timelag laglead leadlag lagorlead",),
    "release": ("release ready arrival notbefore availablefrom startnoearlierthan",),
    "earliest": ("earlieststart earliestbegin minstart minimumstart",),
    "deadline": ("deadline finishby notafter finishnolaterthan mustfinishby frist échéance",),
    "latest": ("latestfinish latestend",),
    "due": ("due dueby",),
    "resources": (
        "resource resources resourcename resourcenames res assignedto assigned assignee assignees "
        "crew crews machine machines worker workers equipment operator staff person people who "
        "employee ressource ressources ressourcen ressourcenname ressourcennamen maschine recurso "
        "recursos máquina risorse zasoby nomsressources nombresdelosrecursos nomesdosrecursos ресурсы "
        "исполнитель названияресурсов 资源 资源名称",
        "tool tools room vehicle mitarbeiter bearbeiter doneby performedby workstation workcenter station "
        "man labor labour",
        "owner responsible responsibility coordinator manager lead team teams équipe equipo trade gewerk "
        "contractor subcontractor role skill developer "
        "engineer verantwortlich responsable responsável ответственный "
        "负责人 担当者",
    ),
    "assignments": ("assignments",),
    "amount": (
        "units demand resourceunits resourcedemand assignmentunits",
        "amount count quantity qty limit max",
    ),
    "capacity": (
        "capacity capacities maxunits available availability resourcecapacity "
        "headcount numberavailable availablequantity availableunits quantityavailable unitsavailable",
    ),
    "outline": (
        "wbs wbscode wbsnumber wbsid outline outlinenumber psp pspcode edt eap gliederungsnummer "
        "numérohiérarchique númerodeesquema 大纲编号",
    ),
    "level": (
        "outlinelevel indent indentlevel wbslevel gliederungsebene niveldeesquema 大纲级别",
        "level nivel niveau ebene livello",
    ),
    "parent": ("parent parentid parenttask parenttaskid parentname partof belongsto subtaskof summarytask",),
    "summary": ("summary issummary type kind",),
    "active": ("active aktiv actif activo ativo attiva aktywny активная",),
    "milestone": ("milestone ismilestone meilenstein jalon hito marco веха",),
    "tail": ("from i tail source fromnode startnode tailnode startevent tailevent predecessorevent",),
    "head": ("to j head target tonode endnode headnode endevent headevent successorevent",),
    "unit": (
        "unit timeunit durationunit einheit zeiteinheit unité unidad unidade unità eenheid enhet jednostka "
        "единица 单位 単位",
    ),
    "other": (
        "es ef ls lf est eft lst lft tf ff sd stdev var mode calendar contacts "
        "project projekt projet proyecto projeto "
        "section group epic tags labels class details location zone area site floor department discipline "
        "deliverable deliverables state "
        "notiz notizen bemerkung bemerkungen kommentar remarque remarques commentaire commentaires nota "
        "notas comentario comentarios observaciones observações opmerking opmerkingen uwagi keterangan "
        "примечание примечания комментарий заметки 备注 備考 비고 "
        "statut état estado estatus stato situação статус 状态 priorität priorité priorità priorytet "
        "приоритет 优先级 fase etapa étape etap этап 阶段 kategorie catégorie categoría kategoria категория "
        "typ tipo тип 类型 farbe couleur kritisch critique crítica crítico",
    ),
}
_ROLES = {
    _plain(title).replace("°", ""): (role, rank)
    for role, ranks in _WHOLE.items()
    for rank, titles in enumerate(ranks)
    for title in titles.split()
}
_NUMBERED = ("after", "before", "lag", "resources")
# Words within a title. The first line that matches decides.
_WITHIN = [
    (role, rank, re.compile(_plain(pattern)))
    for role, rank, pattern in (
        ("other", 0, r"\b(count|number|no|num) (of )?(pred|succ|dep)|(pred|succ|dep)\w* count|\bcosts?\b"),
        ("lag", 0, r"\blags?\b"),
        ("type", 0, r"^(link|dep|dependency|relation|relationship|predecessor|precedence) (type|kind)s?$"),
        ("duration", SOME_TIME, r"\boverlap|\b(time|days|hours|gap) between\b"),
        ("after", 0, r"^successors? (of|to)$"),
        ("duration", SOME_TIME, r"^(?=.*\b(start|begin|finish|end)\b).*\b(delay|wait|waiting|offset|gap)\b"),
        ("release", 0, r"\b(release|ready|arrival) (date|time|day|at)"),
        ("release", 0, r"\b(not|cannot|never) (start |begin )?before\b|\bno earlier\b"),
        ("deadline", 0, r"deadline|\bno later\b|\bmust (be )?\w+ by\b"),
        ("earliest", 0, r"^earliest (possible |allowed )?(start|begin)"),
        ("latest", 0, r"^latest (possible |allowed )?(finish|end)"),
        ("due", 0, r"\bdue\b"),
        (
            "other",
            0,
            r"\b(crash\w*|optimist\w*|pessimist\w*|likely|actual|remaining|baseline|variance|total float)\b",
        ),
        ("other", 0, r"^(min|max)(imum)? (dur|time)|(duration|time) max"),
        ("duration", 1, r"\b(duration|dauer|durée|duración|duração|durata)\b"),
        (
            "before",
            0,
            r"\b(suc+es+[oe]|succeeding|followed by|following|dependents|nachfolg|следующ|последоват)",
        ),
        ("before", 0, r"^(predecessor|prerequisite|dependency)s? (of|for|to)$"),
        ("before", 0, r"紧后|后续|後続|\bnastępn|\bsuivant|\bsiguiente"),
        ("after", 0, r"\b(pred[ei]?[cs]|pr[eo]dec|preced|pre ?req|depend|antec|anteri|vorgänger|voraussetz)"),
        ("after", 0, r"\b(blocked by|poprzed|pendahulu|öncül|предшеств|зависим)|紧前|前置|先行|선행"),
        ("after", 1, r"\b(after|prev|previous|preds?|deps?)\b"),
        (
            "resources",
            0,
            r"^(required |assigned )?(resource|machine|worker|crew)s? (ids?|names?|required|needed)$",
        ),
        ("resources", 0, r"^(required|assigned) (resource|machine|worker|crew)s?$|^resource type$"),
        (
            "other",
            0,
            r"%|\b(price|budget|usd|eur|rate|pay|kosten|coût|cost[eo]|custo|koszt|biaya|стоимость)\b|成本",
        ),
        ("resources", 1, r"^resources? (category|class|pool)$"),
        ("resources", ANSWERS_FOR, r"^(completed|executed|carried out|handled) by$"),
        (
            "other",
            0,
            r"\b(percent\w*|pct|progress\w*|complet\w*|done|status|priorit\w*|risk|colou?r|weight|points)\b",
        ),
        (
            "other",
            0,
            r"\b(fortschritt|progreso|conclusão|avance\w*|prioridad\w*|slack|float|critical"
            r"|sigma|deviation|std ?dev)\b",
        ),
        ("other", 0, r"\b(start\w*|begin|finish|end|date|datum|fecha|anfang|ende|début|fin|inicio|year)\b"),
        ("other", 0, r"\b(notes?|comments?|remarks?|phase|category|sprint|version|url|web link)\b"),
        ("other", 0, r"^(wbs|project) (name|path|id)$|\b(constraint|chain|activity|task) type$|^constraint$"),
        ("other", 0, r"\b(comienzo|inizio|término|fim|начало|окончание)\b|开始|完成|结束"),
        ("other", 0, r"^(mode|modo|modalità|tryb|режим)\b|(modus|模式)$"),
        ("other", 0, r"^(week|day|month|wk) ?[0-9]+$"),
        (
            "other",
            0,
            r"\b(budget\w+|value|revenue|expenses?|wages?|fees?|spent|impact|probability|importance)\b",
        ),
        ("resources", 1, r"\b(res+ource|recurso|assign|machine|crew|worker|staff|person|equipment)"),
        ("resources", ANSWERS_FOR, r"\b(owner|responsible|manager)"),
        ("duration", 2, r"\b(estimate[ds]?|effort)\b|^(scheduled|planned|total) work$"),
        ("duration", SOME_TIME, r"\btime\b"),
    )
]
_MOST_WORDS = 7
_SPAN = re.compile(
    r"(?:(?:planned|plan|scheduled|task|date|fecha|data|de|di) )*"
    r"(?:(start|begin|anfang|beginn|debut|inicio|comienzo|inizio|начало|开始)"
    r"|finish|end|ende|fin|fim|termino|fine|окончание|结束|完成)"
    r" ?(?:date|datum|day|time|日期|时间)?"
)


def title_words(text: str) -> str:
    """A title in plain small letters, with single spaces, and without what it has in brackets."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.split(r"[(\[（]", text[:100])[0])
    return " ".join(re.findall(r"[^\W_]+", _plain(text)))


def start_or_finish(text: str) -> str | None:
    """Which of the two a title such as End Date stands for."""
    match = _SPAN.fullmatch(title_words(text))
    return match and ("start" if match[1] else "finish")


@lru_cache(maxsize=4096)
def read_title(text: str) -> Title:
    if len(text) > 100 or parse_time(text) is not None:
        return Title()
    if looks_like_date(text):  # the bars of a Gantt chart are drawn under it
        return Title("other")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text.replace("(s)", "").replace("(S)", ""))
    note = re.search(r"[(\[（](.*)", text)
    outside, inside = (text[: note.start()], note[1].casefold()) if note else (text, "")
    capacity = re.fullmatch(r"(?:max|cap|capacity|available)[.:= ]*([0-9]{1,9})\W*", inside)
    if capacity:
        return Title(capacity=int(capacity[1]))

    words = re.findall(r"[^\W_]+|[#%]", unicodedata.normalize("NFC", outside.casefold()))
    if re.fullmatch(r"(?i)# ?(of )?(pred|succ)[a-z]*s", outside.strip()):  # how many there are
        return Title("other")
    words = words[1:] if words[:1] == ["#"] and words[1:] else words
    named = [word for word in re.findall(r"[^\W_]+", inside) if word in UNITS]
    unit = UNITS[named[-1]] if named else None
    if role := _whole(words):
        return Title(*role, unit)
    if words and words[-1] in UNITS:
        if words[0] in ("m", "s", "w", "y"):  # such as PERT's m, the most likely time
            return Title()
        if len(words) == 1:  # "Days" is a length, and "Day" a position in the calendar
            is_length = words[0] not in ("day", "week", "month", "year", "tag", "shift", "shifts", "an", "mo")
            return Title("duration", 1, UNITS[words[0]]) if is_length else Title("other")
        unit = UNITS[words[-1]]
        if role := _whole(words[: -2 if words[-2] in ("in", "en", "em") else -1]):
            return (
                Title(*role, unit)
                if role[0] not in ("name", "id", "resources")
                else Title("duration", 2, unit)
            )
    phrase = _plain(" ".join(words)) if len(words) <= _MOST_WORDS else ""
    found = (Title(role, rank, unit) for role, rank, pattern in _WITHIN if pattern.search(phrase))
    return next(found, Title("duration", SOME_TIME, unit) if unit and len(words) < 3 else Title())


def _whole(words: list[str]) -> tuple[str, int] | None:
    joined = _plain("".join(words))
    role = _ROLES.get(joined) or _ROLES.get(re.sub("^(task|activity|act|job)", "", joined))
    numbered = _ROLES.get(joined.rstrip("0123456789"))
    return role or (numbered if numbered and numbered[0] in _NUMBERED else None)
