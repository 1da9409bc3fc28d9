"""Requests that the OpenAPI page shows and the tests run."""

from app.operation import Examples

INVERT: Examples = {
    "A thin resistor over a conductor, by electrodes and a loop": {
        "resistivity": {
            "array": {"type": "schlumberger", "ab2": [2, 3, 5, 7, 10, 15, 20, 30, 45, 70, 100, 150, 220, 330, 500]},
            "apparent_resistivity": [
                *(40.3, 40.7, 40.4, 39.3, 41.8, 43.6, 46.1, 56.6),
                *(71.1, 86.7, 90.5, 79.3, 52.0, 25.4, 11.5),
            ],
        },
        "tem": {
            "system": {
                "transmitter": {"type": "polygon", "points": [[-20, -20], [20, -20], [20, 20], [-20, 20]]},
                "times": {"start": 1e-5, "stop": 2e-3, "count": 16, "spacing": "log"},
            },
            "response": [
                *(0.000213, 8.89e-05, 3.91e-05, 1.88e-05, 9.93e-06, 5.37e-06, 2.87e-06, 1.56e-06),
                *(8.02e-07, 3.74e-07, 1.87e-07, 9.29e-08, 4.35e-08, 2.03e-08, 9.23e-09, 4.29e-09),
            ],
        },
        "relative_error": 0.02,
        "layers": 3,
    },
}


def form(**files: str) -> str:
    """A multipart form, as curl's -F makes it."""
    head = '--part\r\nContent-Disposition: form-data; name="file"; filename="{}.csv"\r\n\r\n'
    return "".join(f"{head.format(name)}{text}\r\n" for name, text in files.items()) + "--part--\r\n"


READ: Examples = {
    "A synthetic sheet and decay, as one multipart form": {
        "file": form(
            sheet="AB/2 (m),rhoa (ohm m)\n2,40.3\n10,41.8\n30,56.6\n100,90.5\n330,25.4\n",
            decay="time (s),voltage (V/Am2)\n1e-5,2.13e-4\n5.85e-5,5.37e-6\n3.42e-4,1.87e-7\n2e-3,4.29e-9\n",
        ),
        "options": {"tem_options": '{"loop_size": 40, "receiver": "central", "ramp": 0}'},
    },
}
