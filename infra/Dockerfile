FROM mcr.microsoft.com/dotnet/sdk:10.0.100 AS build
WORKDIR /source
COPY .editorconfig Directory.*.props global.json ./
COPY examples examples
COPY src src
RUN dotnet publish src/ReconStream.Cli --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0.0
COPY --from=build /app /app
COPY LICENSE THIRD-PARTY-NOTICES.md /app/
USER $APP_UID
ENTRYPOINT ["/app/reconstream"]
