import re
from pathlib import Path

KEY = "a-key-for-the-tests"
EXAMPLES = Path(__file__).parents[3] / "examples"
SOUNDING, SHEET = EXAMPLES / "sounding.json", EXAMPLES / "schlumberger.csv"


def jobs_in(service):
    """How many jobs the service has of each status."""
    counts = re.findall(r'sommerfeld_jobs\{status="(\w+)"\} (\S+)', service.client.get("/metrics").text)
    return {status: float(count) for status, count in counts}


def tables_in(text):
    """Each printed table as its columns, by header. The rule under the header says where they are."""
    tables = []
    for lines in (paragraph.splitlines() for paragraph in text.split("\n\n")):
        rule = next((index for index, line in enumerate(lines) if re.fullmatch("-[- ]*", line)), None)
        if rule is not None:
            spans = [slice(*found.span()) for found in re.finditer("-+", lines[rule])]
            headers = [" ".join(" ".join(line[span] for line in lines[:rule]).split()) for span in spans]
            cells = [[line[span].strip() for line in lines[rule + 1 :]] for span in spans]
            tables.append(dict(zip(headers, cells, strict=True)))
    return tables
