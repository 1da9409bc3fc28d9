"""What `/metrics` reports. No label holds anything that a client chose, so their number is bounded."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

_BUCKETS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)


@dataclass(frozen=True)
class Levels(Collector):
    """A gauge that is read when it is scraped."""

    name: str
    about: str
    label: str
    read: Callable[[], Mapping[str, float]]

    def collect(self) -> Iterator[Metric]:
        family = GaugeMetricFamily(self.name, self.about, labels=[self.label])
        for value, level in self.read().items():
            family.add_metric([value], level)
        yield family


class Metrics:
    def __init__(self, *levels: Levels) -> None:
        self._registry = registry = CollectorRegistry()
        self._requests = Counter("sommerfeld_requests", "Requests answered.", ["route", "status"], registry=registry)
        self._seconds = Histogram(
            "sommerfeld_request_seconds", "The time to answer.", ["route"], registry=registry, buckets=_BUCKETS
        )
        ProcessCollector(registry=registry)
        for each in levels:
            registry.register(each)

    def record(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def text(self) -> bytes:
        return generate_latest(self._registry)
