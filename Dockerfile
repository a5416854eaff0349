# See docs/deploying.md.
FROM denoland/deno:2.9.6 AS build
WORKDIR /source
COPY . .
RUN deno task build

FROM debian:bookworm-slim
# The same ids as in the images of MySQL and MariaDB, for volumes and secrets that were made for them.
RUN groupadd --system --gid 999 mysql \
  && useradd --system --uid 999 --gid mysql --home-dir /var/lib/mysql --no-create-home mysql \
  && install -d -o mysql -g mysql -m 1777 /var/lib/mysql /run/mysqld \
  && mkdir -p /docker-entrypoint-initdb.d /etc/mysql/conf.d \
  && printf '%s\n' \
    '[mysqld]' \
    'user = mysql' \
    'datadir = /var/lib/mysql' \
    'socket = /run/mysqld/mysqld.sock' \
    'bind-address = *' \
    'skip-name-resolve' \
    'init-dir = /docker-entrypoint-initdb.d' \
    '!includedir /etc/mysql/conf.d' \
    >/etc/mysql/my.cnf
COPY --from=build /source/dist/vaquita /usr/local/bin/vaquita
ENV MYSQL_ROOT_HOST=% MYSQL_UNIX_PORT=/run/mysqld/mysqld.sock
VOLUME /var/lib/mysql
EXPOSE 3306
HEALTHCHECK --interval=5s --start-period=5m CMD ["vaquita", "admin", "--silent", "health"]
ENTRYPOINT ["vaquita", "serve", "--defaults-file=/etc/mysql/my.cnf"]
