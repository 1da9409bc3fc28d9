# Any image with Python 3.11 or later, and its venv module, will do. The tests run on 3.11.
ARG BASE=python:3.11-slim-bookworm

# The dependencies alone, so that a change to the code neither installs them again nor changes their layer.
FROM ${BASE} AS dependencies
# This makes bytecode depend on its source's content, and not on a time that copying may round. Otherwise it can be
# stale, and on a read-only root it would be compiled at every start.
ENV SOURCE_DATE_EPOCH=315532800
WORKDIR /source
COPY pyproject.toml requirements.lock ./
RUN python3 -c 'import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
print(*project["dependencies"], *project["optional-dependencies"]["cluster"], sep="\n")' >wanted.txt \
    && python3 -m venv /opt/sommerfeld \
    && /opt/sommerfeld/bin/pip install --no-cache-dir --only-binary :all: -c requirements.lock -r wanted.txt

FROM dependencies AS code
COPY . .
RUN /opt/sommerfeld/bin/pip install --no-cache-dir --no-deps --no-warn-script-location --root /installed .

FROM ${BASE}
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /tmp --shell /usr/sbin/nologin sommerfeld \
    && install -d -o sommerfeld -g sommerfeld -m 700 /var/lib/sommerfeld /var/cache/sommerfeld
COPY --from=dependencies /opt/sommerfeld /opt/sommerfeld
COPY --from=code /installed/opt/sommerfeld /opt/sommerfeld
USER 10001:10001

# Kernels are compiled for the processor that runs them, so their cache is a volume and not a layer.
ENV PATH=/opt/sommerfeld/bin:$PATH \
    SOMMERFELD_HOST=0.0.0.0 \
    SOMMERFELD_DATA_DIR=/var/lib/sommerfeld \
    NUMBA_CACHE_DIR=/var/cache/sommerfeld \
    MPLCONFIGDIR=/var/cache/sommerfeld/matplotlib
VOLUME ["/var/lib/sommerfeld", "/var/cache/sommerfeld"]
EXPOSE 8000

# http.client, unlike urllib, takes no notice of proxy variables.
HEALTHCHECK --interval=10s --timeout=5s --start-period=300s CMD ["python3", "-c", "\
import http.client, os, sys; \
service = http.client.HTTPConnection('127.0.0.1', int(os.environ.get('SOMMERFELD_PORT') or 8000)); \
service.request('GET', '/readyz'); \
sys.exit(service.getresponse().status != 200)"]
CMD ["sommerfeld", "serve"]
