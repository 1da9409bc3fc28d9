"""Whatever is done to a file, a reader gives soundings of finite numbers, or a refusal."""

import io
import random
import re
import zipfile

import numpy as np
import pytest
from pydantic import BaseModel

from app.operations import BY_PATH
from app.output.json_text import to_json
from schemas.base import RefusalError
from tests.fuzzing import EFFORT, SEED
from tests.services.readers.files import xls, xlsx

TABLES = [
    ("resistivity", "Station,AB/2 (m),MN/2,V (mV),I (mA),R,K,Rho,error (%),x,y", "A,5,1,40,20,2,37.7,75.4,3,0,0"),
    ("resistivity", "a (ft),VES1,VES2,std (ohm m),AB/2,MN,rhoa,unit", "3,50,60,2,4.5,3,70,ohm m"),
    ("resistivity", "AB,MN,V,I,error (ohm)", "30,2,11,50,0.01"),
    ("resistivity", "xA,xB,xM,xN,R1,R2,Unit_R,Dev.", "-9,9,-1,1,20,20,mOhm,1"),
    ("resistivity", "Site,x,5 ft,10 ft,20 ft (ohm)", "A,1,9,5,3"),
    ("resistivity", "a_m,a_ft,Foo,Bar", "3,10,50,60"),
    ("loops", "line,x,y,height,CPI400 7.9m ppm,CPQ400 7.9m ppm", "7,1,2,30,100,200"),
    ("loops", "fid,height (ft),VCX 9m 3kHz I (ppm),VCX 9m 3kHz Q (ppm)", "1,100,50,80"),
    ("loops", "station,mode,frequency,separation,h,ECa,unit", "A,hcp,9000,1,0,25,mS/m"),
    ("loops", "lat,lon,elevation,HCP1f9000h0,n", "45,10,200,25,1"),
    ("resistivity", "line,lat,lon,z,AB/2,rhoa", "A,4500.1N,01000.2E,7.5,3,50"),
    ("acoustics", "Range (km),TL (dB),Phase (deg),frequency,hs,hr", "0.1,41,35,220,135,1.2"),
    ("acoustics", "slant range,re,im", "10,0.1,-0.2"),
]
CELLS = (
    *("", " ", "0", "-0", "-1", "1e100", "1e-100", "5e-324", "1e999", "9" * 400, "1,5", "1.234,5", "1 000", "-999"),
    *("NaN", "#DIV/0!", "Total", "3 m", '"', "#", "\u0663", "\u00b2", "\U0001f30d", "AB/2", "(km)", "n", "Q_900", "dB"),
)


def changed_table(chance):
    method, *lines = chance.choice(TABLES)
    header, row = (line.split(",") for line in lines)
    rows = [header, *([re.sub(r"^(\d+)$", rf"\g<1>.{step}", cell) for cell in row] for step in range(5))]
    for _ in range(chance.randint(1, 4)):
        line, column, cell = chance.randrange(len(rows)), chance.randrange(len(header)), chance.choice(CELLS)
        match chance.randrange(6):
            case 0:
                rows[1:] = [[*each[:column], cell, *each[column + 1 :]] for each in rows[1:]]
            case 1:
                rows = [each[:column] + each[column + 1 :] for each in rows]
            case 2:
                rows.insert(line, chance.choice([*rows, [], [cell]]))
            case 3:
                rows = rows[: line + 1]
            case _:
                rows[line] = [*rows[line][:column], cell, *rows[line][column + 1 :]]
    return method, rows


def changed_bytes(file, chance):
    changed = bytearray(file)
    for _ in range(chance.randint(1, 3)):
        place = chance.choice([index for index, byte in enumerate(file) if byte] or [0]) + chance.randrange(3)
        changed[place : place + 2] = chance.choice((b"\xff\xff", b"\0\0", b"99", chance.randbytes(2)))
    return bytes(changed)


def as_text(rows, chance):
    text = chance.choice(("\n", "\r\n")).join(map(chance.choice(",,,;\t| ").join, rows))
    file = text.encode(chance.choice(("utf-8", "utf-8", "utf-16", "cp1252")), "replace")
    return changed_bytes(file, chance) if chance.random() < 0.2 else file


def as_xls(rows, chance):
    return changed_bytes(xls(rows), chance)


def as_xlsx(rows, chance):
    """The damage is inside a part, since damage to the archive seldom gets past its checksums."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx("ABCDEFGHIJK", Line=rows))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, changed_bytes(old.read(name), chance) if chance.random() < 0.15 else old.read(name))
    return file.getvalue()


def is_finite(part):
    if isinstance(part, BaseModel | list):
        return all(map(is_finite, part if isinstance(part, list) else vars(part).values()))
    return np.asarray(part).dtype.kind not in "fc" or np.isfinite(part).all()


def is_read(method, file, query=()):
    try:
        response = BY_PATH[f"/v1/{method}/read"].prepare(file, query).compute()
    except RefusalError:
        return False
    assert response.soundings
    assert is_finite(response)
    return bool(to_json(response))


@pytest.mark.parametrize(("write", "trials"), [(as_text, 600), (as_xls, 12), (as_xlsx, 12)])
@pytest.mark.slow
def test_a_changed_file_is_read_or_refused(write, trials):
    outcomes = set()
    for trial in range(trials * EFFORT):
        chance = random.Random(f"{SEED} {trial}")
        method, rows = changed_table(chance)
        file = write(rows, chance)
        try:
            outcomes.add(is_read(method, file))
        except Exception as error:
            error.add_note(f"Trial {trial}, for {method}: {rows}")
            raise
    assert outcomes == {True, False}
