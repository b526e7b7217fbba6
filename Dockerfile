FROM python:3.13-slim AS build
RUN python -m venv /opt/elicitree
WORKDIR /source
COPY requirements/runtime.txt requirements/
RUN /opt/elicitree/bin/pip install --no-cache-dir --no-deps --requirement requirements/runtime.txt
COPY . .
RUN /opt/elicitree/bin/pip install --no-cache-dir --no-deps .

FROM python:3.13-slim
# For reports whose labels are in a script that the package's own typefaces lack.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        fontconfig-config fonts-noto-core fonts-noto-cjk fonts-noto-color-emoji \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home elicitree && install -d -o elicitree -g elicitree -m 700 /data
COPY --from=build /opt/elicitree /opt/elicitree
# The installed package cannot be written to, so the compiled engine is kept with the data.
ENV PATH=/opt/elicitree/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    ELICITREE_DATA=/data \
    NUMBA_CACHE_DIR=/data/compiled
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["elicitree", "serve", "--host", "0.0.0.0", "--port", "8000"]
