"""The library's and the API's messages, reworded for a club member who has only the page."""

import re

_QUOTED = re.compile(r'("[^"]*")')
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+")
_NEEDS_A_TERMINAL = re.compile(r"(?<!\S)--[a-z]|streamrank [a-z]|STREAMRANK_|/openapi|/api/|wins_only")
_ASK = "Ask whoever runs this leaderboard."

_BY_STATUS = {
    401: f"That is not this leaderboard's password. {_ASK}",
    403: f"This leaderboard can't be changed from here. {_ASK}",
}

# Messages that speak of fields and ids, which the page never shows.
_REFUSALS = [
    (r'There is no match with the id .*|The match ".*" is void\..*', "This match has been removed."),
    (r"That would leave the match .*", "The match already reads like that, so nothing was changed."),
    (r"the id .* is taken by a different match.*", "This result was saved before, with other details."),
    (r'the score (".*") is unfinished\..*', r"The score \1 is unfinished. Choose who won under Outcome."),
    (r'the name of side "." is missing.*', "A name is missing. Fill in both sides."),
    (r"the match has no result\..*", "The match has no result. Give a score, or choose who won."),
    (r'Parameter ".*', "This address can't be shown. Go back to the standings, and choose again."),
    (
        r".* is still to come, and --keep .*",
        "Ratings can be reset only once the first day has come. Carry them over in full for now, "
        "and on that day start the season again under the same name.",
    ),
    (
        r"No match has a time, so none is in a season.*",
        "No match has a date. Add dates to the sheet, and upload it.",
    ),
    (r"There is no (?:GET|POST) .*", "The leaderboard has been updated. Reload the page."),
    (
        r"(.* have been in a match together) \(.*\)(, so they look like two competitors\.).*",
        r"\1\2 If they are one, first remove or amend each match that has both.",
    ),
]

_PHRASES = [
    (r"To join the two, use merge\.", "To join the two, merge them."),
    (r"To change the spelling, use rename\.", "To change the spelling, rename them."),
    (r"a new name, use rename\.", "a new name, rename them."),
    (r"For somebody new, first set a seed.*", ""),
    (r"--size\b", "size of side"),
    (r", so give each whole, as in Ada\+Bo", ", so add each pair with + Partner"),
    (r"The scheme even makes", "Even matches make"),
    (r",? or (?:pass|use) --.*", "."),
    (r"Give another --start\.", "Choose another first day."),
    (r"\bvoid(?= (?:the|it|them)\b)", "remove"),
    (r"\bvoid(?:ed)?\b", "removed"),
    (r"without a seed", "without a starting rating"),
]

_LOG_ENTRIES = [
    (r"Added \S+: ", "Entered: "),
    (r"Voided \S+: (.*?)(?:\. Reason: removed on the page)?$", r"Removed: \1"),
    (r"Amended \S+: ", "Amended: "),
    (r"Replayed ", "Loaded "),
    (r"Synced (.*) voided$", r"Uploaded \1 removed"),
    (r"Seeded ([\d,]+) from ", r"Gave starting ratings to \1 from "),
    (r"Seeded (.*) at ", r"Started \1 at "),
    (
        r"Set points_for_win to (\S+), points_for_draw to (\S+), points_for_loss to (\S+)$",
        r"Set the points to \1, \2 and \3",
    ),
]


def refusal(status: int, reason: str) -> str:
    if status in _BY_STATUS:
        return _BY_STATUS[status]
    for pattern, words in _REFUSALS:
        if found := re.fullmatch(pattern, reason, re.DOTALL):
            return found.expand(words)
    if status == 503 and "Try again" not in reason:
        return f"The leaderboard could not do that. Tell whoever runs it that it said: {reason}"
    return advice(reason) or f"That can't be done from this page. {_ASK}"


def advice(text: str) -> str:
    """The text without what only a terminal could act on. What it quotes is a user's, and stays as it is."""
    heading, newline, listing = text.partition("\n")  # any further lines list matches or names
    quotes, kept = _QUOTED.findall(heading), []
    for sentence in _SENTENCE_END.split(_QUOTED.sub('"\0"', heading.replace("\0", ""))):
        own, quotes = quotes[: sentence.count("\0")], quotes[sentence.count("\0") :]
        for pattern, words in _PHRASES:
            sentence = re.sub(pattern, words, sentence)
        if sentence and not _NEEDS_A_TERMINAL.search(sentence):
            pieces = sentence.split('"\0"')
            kept.append(
                pieces[0] + "".join(quote + piece for quote, piece in zip(own, pieces[1:], strict=False))
            )
    return " ".join(kept) + newline + listing


def explanation(text: str) -> str:
    """Names stand in it unquoted, so only the one sentence on a setting is touched."""
    return text.replace(" The setting wins_only makes a league count wins alone.", "")


def log_entry(text: str) -> str:
    for pattern, words in _LOG_ENTRIES:
        if found := re.match(pattern, text, re.DOTALL):
            return found.expand(words) + text[found.end() :]
    return text
