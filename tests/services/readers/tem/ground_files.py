"""Small files of each ground format, of a decay that is known in closed form."""

import json

import numpy as np
from scipy.constants import mu_0

from app.output.json_text import to_json
from schemas.reading import NamedFile
from schemas.tem_files import TemFileOptions
from services.readers import tem

TIMES = np.array([float(f"{time:.3g}") for time in np.geomspace(1e-4, 2e-3, 12)])


def read(file, **options):
    """The file is text, bytes, or several texts by their names."""
    if isinstance(file, dict):
        file = [NamedFile(name, text.encode()) for name, text in file.items()]
    return json.loads(to_json(tem.read(file.encode() if isinstance(file, str) else file, TemFileOptions(**options))))


def late_decay(times=TIMES, area=1600, resistivity=100):
    """V/m2 for 1 A on a half-space. Ward and Hohmann (1988), eq. 4.99."""
    return area * mu_0**2.5 / (20 * (np.pi * resistivity) ** 1.5 * times**2.5)


def rows(*columns, separator=", "):
    return "".join(separator.join(f"{value:.9g}" for value in row) + "\n" for row in np.broadcast(*columns))


def sweep(readings, times=TIMES, errors=0, mask=1, **keys):
    keys = {"SWEEP_NUMBER": 1, "CURRENT": 2, "FREQUENCY": 25} | keys
    heading = "".join(f"/{key}: {value}\n" for key, value in keys.items())
    return f"{heading}/END\nTIME, VOLTAGE, ERROR_BAR, MASK\n{rows(times, readings, errors, mask)}/END\n"


def usf(*sweeps, **keys):
    usual = {"ARRAY": "CENTRAL LOOP TEM", "LOOP_SIZE": "40, 40", "VOLTAGE_UNITS": "V/AM2", "RAMP_TIME": 4e-6}
    keys = usual | {"INSTRUMENT": "WalkTEM"} | keys
    return "".join(f"/{key}: {value}\n" for key, value in keys.items() if value is not None) + "".join(sweeps)


def temfast(readings, times=TIMES, errors=1e-9, side=25, turns=1, name="A1", x=0):
    heading = (
        f"TEM-FAST 48 HPC/S2  Date:\tMon Jan 01 10:00:00 2024\nPlace:\tHERE\n#Set\t {name}\n"
        "Time-Range\t 5\tStacks\t 4\t deff= 3 us \t I=1.0 A\t FILTR=50 Hz\t AMPLIFER=OFF\n"
        f"T-LOOP (m)\t {side:.3f}\t R-LOOP (m)\t {side:.3f}\tTURN=\t {turns}\nComments:\t 3\n"
        f"Location:x=\t {x:+.3f}\t y=\t +0.000\t z=\t +0.00\nChannel\tTime\tE/I[V/A]\tErr[V/A]\tRes[Ohm-m]\n"
    )
    return heading + rows(np.arange(len(times)) + 1, times * 1e6, readings, errors, 50, separator="\t")


def avg(readings, stations=(100,), array="In Loop (Central Loop)", times=TIMES, flags=2):
    keys = f"Array={array}", "TXramp= 50.0 us", "TXdx= 100.0 m", "TXdy= 100.0 m", "TXarea=20000 m^2", "RXarea= 1000 m^2"
    body = (
        f" {flag} 1. {station}. 16 Hz 3.00 {gate} {time * 1e3:.6g} {value:.8e} 1.0\n"
        for station in stations
        for gate, (time, value, flag) in enumerate(np.broadcast(times, readings, flags), 1)
    )
    heading = '\\ TEMAVG 7.77: "A.FLD"\n' + "".join(f"$ TEM: {key}\n" for key in keys)
    return heading + "skp Tx Station Freq Cmp Amps Win Time Magnitude %Mag\n\\-++---++\n" + "".join(body)
