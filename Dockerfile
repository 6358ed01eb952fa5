# Build with "make image", which first puts the static programs in bin/image.
FROM scratch
COPY bin/image/programs/ /usr/local/bin/
# An empty /data, so that a new volume mounted there belongs to the node's user.
COPY --chown=65532:65532 bin/image/volumes/ /
USER 65532:65532
WORKDIR /data
EXPOSE 4001 8080
ENTRYPOINT ["/usr/local/bin/ddsm-node"]
CMD ["--help"]
