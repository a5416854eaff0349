default_connection: mysql2
connections:
  mysql2:
    arunit: &server
      host: 127.0.0.1
      port: <%= ENV["MYSQL_TCP_PORT"] %>
      username: root
      encoding: utf8mb4
      collation: utf8mb4_unicode_ci
      prepared_statements: false
    arunit2:
      <<: *server
      collation: utf8mb4_general_ci
    arunit_without_prepared_statements:
      <<: *server
