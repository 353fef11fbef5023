# From the root of the checkout: docker build --file deploy/Dockerfile --tag oxo .
FROM debian:12-slim AS build
COPY deploy/packages/build.txt /tmp/build.txt
RUN apt-get update \
 && grep -v '^#' /tmp/build.txt | xargs apt-get install -y --no-install-recommends dpkg-dev file
COPY . /source
RUN cmake -S /source -B /build -G Ninja \
 && cmake --build /build --parallel "$(nproc)" --target oxo oxo-adversary \
 && cpack --config /build/CPackConfig.cmake -B /package

FROM debian:12-slim
RUN --mount=from=build,source=/package,target=/package \
    apt-get update \
 && apt-get install -y --no-install-recommends /package/oxo_*.deb ca-certificates \
 && rm -rf /var/lib/apt/lists/* \
 && install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
EXPOSE 7070 8080
ENTRYPOINT ["oxo"]
CMD ["--help"]
