"""The words that headers and cells use, in several languages. All are in lower case, without accents."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "ı": "i", "đ": "d"})


def fold(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS)


def phrase(text: str) -> str:
    """A cell or header without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", fold(text))


def words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


def ranked(text: str) -> tuple[str, ...]:
    """Words in order of preference."""
    return tuple(fold(text).split())


class Family(NamedTuple):
    """A way of telling the two sides apart in headers."""

    title: str
    first: frozenset[str]
    second: frozenset[str]
    letters: tuple[str, str] = ("", "")  # initials, which pair only with each other

    def of(self, side: int) -> frozenset[str]:
        """The marks of side 0 or side 1."""
        return (self.second if side else self.first) | set(self.letters[side])


HOME = Family(
    "home and away",
    words(
        "home host hosts heim gastgeber local locale locaux domicile dom casa mandante thuis "
        "hemma hjemme koti gospodarz gospodarze domaci ev hazai хозяева хозяин 主队 主隊 ホーム 홈"
    ),
    words(
        "away visitor visitors visiting visit vis road guest guests gast gaste auswarts "
        "auswaerts visitante visita visiteur visiteurs exterieur ext trasferta ospite ospiti "
        "fuori fora uit borta borte ude vieras gosc goscie hoste deplasman vendeg гости гость "
        "客队 客隊 アウェイ アウェー 원정"
    ),
    ("h", "av"),
)
WINNER = Family(
    "winner and loser",
    words(
        "winner winners winning win won victor sieger gewinner ganador ganadores vainqueur "
        "gagnant vincitore vencedor winnaar vinnare vinner vinder voittaja zwyciezca vitez "
        "kazanan победитель 胜者 勝者 승자 chosen preferred better dominant"
    ),
    words(
        "loser losers losing lose lost looser loss defeated verlierer perdedor perdedores "
        "perdant vaincu perdente sconfitto verliezer forlorare taper taber haviaja przegrany "
        "porazeny kaybeden проигравший 败者 负者 敗者 패자 rejected worse subordinate"
    ),
    ("w", "l"),
)
CHESS = Family(
    "White and Black",
    words("white weiss blancas blancs blanc bianco brancas wit vit biale белые"),
    words("black schwarz negras noirs noir nero pretas zwart svart czarne черные"),
)
LETTERED = Family("sides A and B", words(""), words(""), ("a", "b"))
NUMBERED = Family("sides 1 and 2", words("1 one first"), words("2 two second"))
OPPONENT = Family(
    "a side and its opponent",
    words("for own your my tm"),
    words(
        "opponent op opp oppo opposition opposing against gegner adversaire rival oponente avversario "
        "adversario vs versus enemy allowed conceded"
    ),
)
EDGES = Family(
    "an edge list",
    words("source src from actor aggressor initiator giver displacer"),
    words("target dst dest to recipient receiver victim displaced"),
)
UNORDERED = (
    Family("left and right", words("left links"), words("right rechts")),
    Family("red and blue", words("red rot"), words("blue blau"), ("r", "b")),
    Family("east and west", words("east"), words("west")),
    Family("Radiant and Dire", words("radiant"), words("dire")),
    Family("challenger and defender", words("challenger"), words("defender challenged")),
    Family("attacker and defender", words("attacker"), words("defender")),
)
"""In these, side a is whichever a file lists first."""
FAMILIES = (
    HOME,
    CHESS,
    WINNER,
    LETTERED,
    *UNORDERED,
    NUMBERED,
    Family("sides 0 and 1", words("0"), words("1")),
    Family("sides X and Y", words(""), words(""), ("x", "y")),
    OPPONENT,
    EDGES,
)

PLAYER = words(
    "player players competitor person contestant participant entrant athlete fighter boxer wrestler "
    "rikishi fencer model generator system agent bot engine item option candidate individual "
    "animal user driver rider runner horse skier swimmer golfer sailor parkrunner cyclist "
    "skater climber laufer atleta racer pilot member p spieler spielerin teilnehmer fahrer "
    "jugador jugadora piloto joueur joueuse pilote coureur giocatore pilota jogador speler "
    "spelare spiller gracz zawodnik игрок участник 馬名 选手 選手 선수"
)
TEAM = words(
    "team teams club side pair roster squad school country nation corner t mannschaft verein equipo "
    "equipe squadra ploeg lag hold joukkue druzyna takim команда 球队 チーム 팀"
)
NAME = words(
    "name names username nickname nick handle display shikona nom nombre nome naam namn navn имя 姓名 名前 名"
)
ORIGIN = words("country nation school")  # a side only where no column names a team
CODE = words("id ids code abbr abbrev abbreviation key short api ref tag")
MEMBER = words("partner teammate offense offence defense defence attack attacker goalie keeper front back")
SETS = words("sets satze saetze")
SCORE_RANKS = (
    words("score scores scored placar marcador punteggio счет 比分 得分 得点 スコア 점수 s"),
    words("goal goals g runs tor tore goles gol gols golos buts but reti doelpunten mal maal bramki голы"),
    words("points point pts punkte puntos punti pontos punten poang очки"),
    words("games frames legs maps rounds racks touches"),
    SETS,
    words("result res ergebnis resultado resultat risultato"),
)
NAMING = PLAYER | TEAM | NAME
SCORING = frozenset().union(*SCORE_RANKS)
POINTS = tuple(word for rank in SCORE_RANKS[:3] for word in sorted(rank) if len(word) > 1)
SET = words("set game satz manche")
WON = words("win won wins winner victory victories result outcome")
FILLER = words(
    "ft full time final total of the de del du la di do is who sahibi neutral tie reg regular flag actual"
)

# Whole headers, as `phrase` gives them.
WINNERS = tuple(sorted(WINNER.first))
DATES = ranked(
    "time datetime date matchdate gamedate dateplayed playedat playedon timestamp tstamp "
    "utcdate dateutc datum fecha data dato paiva pvm tarih дата 日期 日付 날짜 spieldatum gameday "
    "eventdate racedate starttime startdate startedat kickoff createdat tourneydate played when "
    "day dia jour tag created ts"
)
DATE_WORDS = words("date dates datetime datum fecha data timestamp")
NOT_THE_DATE = words(
    "birth birthdate birthday dob born updated modified scraped download downloaded retrieved debut expiry "
    "joined founded"
)
RECORD_KEEPING = words(
    "modification update edit edited changed entry entered added inserted import imported export exported "
    "sync synced fetched saved upload uploaded registered registration"
)
PARTIAL = words(
    "ht htr half halftime halbzeit pause record aggregate agg penalties pens predicted prediction"
)
NOT_THE_RESULT = words("toss coin first last previous prev expected pred pick favourite favorite set map")
NOT_SCORES = words(
    "rank ranking seed seeding elo rating age odds odd pos position place level lvl height weight number no "
    "shots corners cards fouls rest wins losses streak form handicap group slot finish placement "
    "strokes seconds errors deaths moves turns"
)
NAME_KEYS = ranked("name displayname fullname playername teamname username nickname gamertag tag")
ID_KEYS = ranked("id playerid teamid userid uuid key")
BYSTANDERS = words(
    "coach manager captain referee umpire judge scorer pitcher qb stadium venue city color colour logo "
    "image url flag formation conference division league"
)
PREFERENCES = words("preference pref prob probability share win won winner score result label rate")
ROSTERS = words("people entry entrie deck")
PERSONAL_NUMBERS = ranked(
    "playerid athleteid runnerid driverid riderid licence license bib bibno bibnumber startnr startnummer "
    "stnr startno startnumber dossard dorsal pettorale dob birthdate yob jg jahrgang"
)
PLAIN_HEADER = re.compile(r"[^\W\d][\w ./-]{0,59}")
CLOCKS = ranked(
    "time kickoff kickofftime ko start starttime gametime uhrzeit zeit anstoss hora heure ora tijd время"
)
YEARS = ranked("year yearid yr jahr ano annee anno jaar год season saison temporada stagione")
MONTHS = ranked("month monat mes mois mese maand")
DAYS = ranked("day tag dia jour giorno dag")
RESULTS = ranked(
    "score scores finalscore ftscore scoreft scorefulltime fulltime ft scoreline setscores "
    "setscore scorescsv matchscore winner matchwinner gamewinner winningteam teamwinner winnername "
    "winningplayer winningside winningmodel winnermodel scorewinner wonby whowon result results "
    "ftr res matchresult gameresult finalresult fulltimeresult outcome wl winloss sets ergebnis "
    "endstand endergebnis resultado resultat risultato uitslag wynik tulos vysledek sonuc skor "
    "placar marcador punteggio счет результат 比分 结果 結果 スコア 결과 final preference preferred choice "
    "chosen selected vote verdict judgement judgment decision label winnerid winnerteamid win won satze "
    "games frames legs"
)
STATUSES = words(
    "comment comments status matchstatus gamestatus note notes remark remarks result outcome resulttype "
    "bemerkung statut"
)
PLAYED_FLAGS = ranked("completed complete finished played isresult iscompleted isfinished isplayed")
NEUTRAL = ranked(
    "neutral neutralsite neutralvenue neutralground neutralfield isneutral stadiumneutral neutre neutro"
)
AT_HOME = ranked("home ishome athome winnerhome winnerathome homegame homefield")
VENUES = ranked("homeaway homeoraway ha han venue location gamelocation loc wloc site ground")
DRAW_FLAGS = ranked("draw tie isdraw istie drawn tied winnertie winnerdraw draws ties")
CONTEXTS = ranked("context surface courtsurface map mapname belag superficie")
COUNTS = ranked("weight count n freq frequency wins times")
IDS = ranked("id matchid gameid fixtureid battleid")
CONTESTS = words(
    "play race contest event game match heat competition tournament regatta session leg round stage "
    "grandprix gp meet lobby table board hand rennen lauf spiel partie runde carrera partida course gara "
    "wedstrijd tourney fight bout battle matchup fixture 試合"
)
DIVISIONS = words(
    "season year week division category class discipline distance gender sex group track circuit venue"
)
PLACES = ranked(
    "positionorder finishposition finishingposition finalposition finishpos overallplace "
    "overallposition overallrank gesamtplatz finalplace finishplace place placement placing "
    "finish position pos platz platzierung rang puesto posicion posicao posizione "
    "classement plaats plats место 名次 順位 着順 순위 finalrank rank ranking standing pl plc result"
)

MARGINS = ranked("margin diff difference scorediff pointdiff goaldiff goaldifference mov")
PLACE_LISTS = ranked("places ranks placements positions")
FINISHING_ORDERS = ranked("ranking order finishingorder finishorder standings")
GIVEN_NAMES = ranked("firstname forename givenname vorname prenom")
SURNAMES = ranked("lastname surname familyname nachname nom")
RACE_TIMES = ranked("chiptime nettime finishtime officialtime racetime elapsed time result zeit temps tiempo")
FIXTURES = words(
    "match game fixture teams matchup bout fight pairing players spiel begegnung partie partido rencontre"
)

# Cells, as `phrase` gives them.
DRAWS = words(
    "draw drawn drew drawdraw d tie tied ties t x equal even same both neither bothbad tiebothbad bothbadtie "
    "bothgood tiebothgood stalemate agreed repetition insufficient timevsinsufficient 50move "
    "jigo matchdrawn matchtied remis unentschieden empate nul matchnul pareggio gelijk "
    "gelijkspel oavgjort uavgjort ничья 平 引き分け"
)
WINS = words("w win won wins victory sieg victoria victoire vittoria vitoria")
LOSSES = words("l loss lose lost defeat checkmated resigned timeout niederlage derrota defaite sconfitta")
YES = words("true yes y t wahr ja vrai oui verdadero si vero sim waar истина да x")
NO = words("false no n f falsch nein faux non falso nao nee onwaar ложь нет")
WALKOVERS = words("wo walkover wover forfeit forfeited forfeitorother ff bye kampflos forfait")
VOIDED = words(
    "abandoned matchabandoned abd aa void voided matchvoid matchvoided annulled expunged noresult "
    "nocontest nc ncnc nr abgebrochen"
)
NOT_PLAYED = words(
    "postponed ppd pp p cancelled canceled canc scheduled sched fixture upcoming notstarted notplayed "
    "unplayed ns pst pending timed tbd tba tbc v vs suspended inprogress live abgesagt verlegt aplazado "
    "reporte rinviata"
)
CALLED_OFF = frozenset(word for word in WALKOVERS | VOIDED if len(word) > 3) | words(
    "bye postponed cancelled canceled"
)
BOTH_BAD = words("bothbad tiebothbad bothbadtie neither")
STOPPED = words("retired ret retirement default defaulted def disqualified dq awarded")
_MISSING = words("na nan nat null none nil tbd tba tbc unk unknown n/a #n/a \\n <na>")
_BLANKS = "-–—?.*:_ "


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value. Not for names, which may be `NA` or `None`."""
    text = cell.strip().lower()
    return text in _MISSING or not text.strip(_BLANKS)


def may_be_missing(cells: Sequence[str]) -> bool:
    """Whether any of these trimmed cells is missing, without a loop in Python."""
    return not _MISSING.isdisjoint(map(str.lower, cells)) or not all(map(str.strip, cells, repeat(_BLANKS)))
