FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md app.py ./
COPY components components
COPY engine engine
COPY oneprice oneprice
COPY assets assets
COPY data data
RUN python -m venv /opt/oneprice && /opt/oneprice/bin/pip install --no-cache-dir ".[cluster]"
# Drop the libraries' own test suites.
RUN cd /opt/oneprice/lib/python3.11/site-packages \
    && find arch numba pandas pyarrow scipy statsmodels -type d -name tests -prune -exec rm -r {} + \
    && rm -r pyarrow/include

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 oneprice && install -d -o oneprice /data
COPY --from=build /opt/oneprice /opt/oneprice
ENV PATH=/opt/oneprice/bin:$PATH ONEPRICE_HOME=/data NUMBA_CACHE_DIR=/data/cache/compiled
USER oneprice
WORKDIR /home/oneprice
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=20s CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8050/healthz', timeout=5)"]
CMD ["oneprice", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
