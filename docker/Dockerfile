# Build from the project's root: docker build --file docker/Dockerfile .
FROM python:3.11-slim AS build
RUN python -m venv /opt/vlbihub
COPY . /source
RUN /opt/vlbihub/bin/pip install --no-cache-dir --constraint /source/requirements.txt /source

FROM python:3.11-slim
COPY --from=build /opt/vlbihub /opt/vlbihub
RUN useradd --uid 10001 --create-home vlbihub \
    && install --directory --owner vlbihub /incoming /backups
ENV PATH=/opt/vlbihub/bin:$PATH PYTHONUNBUFFERED=1
USER vlbihub
WORKDIR /home/vlbihub
EXPOSE 8000
CMD ["vlbihub", "web", "--host", "0.0.0.0"]
