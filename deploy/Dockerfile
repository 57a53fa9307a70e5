# From the root of a checkout: docker build --file deploy/Dockerfile --tag linkvane .
FROM python:3.13-slim AS build
ARG EXTRAS=files,postgres
COPY . /src
RUN python -m venv /opt/linkvane \
    && /opt/linkvane/bin/pip install --quiet --constraint /src/constraints.txt "/src[$EXTRAS]"

FROM python:3.13-slim
COPY --from=build /opt/linkvane /opt/linkvane
RUN useradd --uid 10001 --create-home linkvane && install -d -o linkvane -g linkvane /data
USER 10001
ENV PATH=/opt/linkvane/bin:$PATH LINKVANE_DATA=/data
VOLUME /data
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
ENTRYPOINT ["linkvane"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
