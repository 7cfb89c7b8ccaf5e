# One image for every service, the portal and the command.
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/flexdesk
COPY requirements/run.txt requirements/
RUN /opt/flexdesk/bin/pip install --no-cache-dir --require-hashes --requirement requirements/run.txt
COPY pyproject.toml README.md LICENSE ./
COPY cli cli
COPY client client
COPY portal portal
COPY services services
COPY shared shared
RUN /opt/flexdesk/bin/pip install --no-cache-dir --no-deps --no-build-isolation .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home --home-dir /tmp flexdesk
COPY --from=build /opt/flexdesk /opt/flexdesk
COPY docs/licences.md /usr/share/doc/flexdesk/
ENV PATH=/opt/flexdesk/bin:$PATH
ENV FLEXDESK_HOST=0.0.0.0
USER 10001
WORKDIR /tmp
EXPOSE 8000
ENTRYPOINT ["flexdesk"]
CMD ["--help"]
