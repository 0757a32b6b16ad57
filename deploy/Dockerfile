FROM python:3.11-slim-bookworm
WORKDIR /source
COPY scripts/system-parts scripts/
RUN scripts/system-parts && scripts/system-parts libreoffice-writer libreoffice-calc libreoffice-impress
COPY . .
RUN pip install --no-cache-dir --requirement requirements.txt --requirement requirements-ocr.txt . \
    && useradd --system --create-home --home-dir /srv/lantai lantai
USER lantai
WORKDIR /srv/lantai
ENV LANTAI_HOME=/srv/lantai
CMD ["lantai", "serve", "--host", "0.0.0.0"]
