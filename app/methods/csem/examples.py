"""Requests that the OpenAPI page shows and the tests run."""

from app.operation import Examples

FORWARD: Examples = {
    "Kong (2007), figure 5: a dipole 50 m above the sea bed": {
        "model": {"above": {"resistivity": 0.3125}, "layers": [{"resistivity": 1}]},
        "source": {"type": "electric", "position": [0, 0, -50], "azimuth": 0, "dip": 0},
        "receivers": {"x": {"start": 1000, "stop": 15000, "count": 15}, "y": 0, "z": 0},
        "frequencies": [1],
        "components": ["ex", "ez"],
        "atol": 0,
    },
}

BATCH: Examples = {
    "Kong (2007), figure 5: with a towed wire, over two sea beds": {
        "models": {"above": {"resistivity": 0.3125}, "resistivity": [[1], [2]]},
        "source": {"type": "wire", "points": [[-100, 0, -50], [100, 0, -50]]},
        "receivers": {"x": [0, 1000, 4000], "y": 0, "z": 0},
        "frequencies": [1],
        "components": ["ex"],
    },
}

TRANSIENT: Examples = {
    "A reservoir 800 m below the sea bed, after the current is switched off": {
        "model": {
            "layers": [
                {"thickness": 1000, "resistivity": 0.3},
                {"thickness": 800, "resistivity": 1},
                {"thickness": 100, "resistivity": 100},
                {"resistivity": 1.5},
            ]
        },
        "source": {"type": "electric", "position": [0, 0, 950]},
        "receivers": {"x": [1000, 2000, 4000], "y": 0, "z": 1000},
        "times": {"start": 0.1, "stop": 100, "count": 25, "spacing": "log"},
        "components": ["ex"],
    },
}

INVERT: Examples = {
    "A reservoir 1000 m below the sea bed": {
        "source": {"type": "electric", "position": [0, 0, 950]},
        "receivers": {"x": [1000, 2000, 3000, 4000, 5000, 6000, 8000, 10000], "y": 0, "z": 1000},
        "frequencies": [0.5],
        "fields": {
            "ex": {
                "re": [[1.37e-11, -5.29e-13, -4.18e-13, -1.92e-13, -9.33e-14, -4.59e-14, -9.43e-15, -1.1e-15]],
                "im": [[-2.89e-11, -1.87e-12, -3.49e-13, -7.49e-14, -1.18e-14, 6.44e-15, 7.98e-15, 3.47e-15]],
            }
        },
        "relative_error": 0.03,
        "overburden": [{"thickness": 1000, "resistivity": 0.3}],
        "layers": 3,
    },
}
