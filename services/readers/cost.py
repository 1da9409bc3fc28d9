"""What reading a file takes."""

from services.work import Cost


def file_cost(file: bytes) -> Cost:
    return Cost(2e-6 * len(file), 60 * len(file))
