-- The tables of schema.prisma. Prisma Migrate would make them, but needs its native engine.
CREATE TABLE Author (
  id INTEGER NOT NULL AUTO_INCREMENT PRIMARY KEY,
  email VARCHAR(191) NOT NULL,
  active BOOLEAN NOT NULL DEFAULT true,
  role ENUM('READER', 'EDITOR') NOT NULL DEFAULT 'READER',
  balance DECIMAL(10, 2) NOT NULL DEFAULT 0,
  rating DOUBLE,
  visits BIGINT,
  born DATE,
  seen DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
  profile JSON,
  avatar LONGBLOB,
  UNIQUE INDEX Author_email_key (email)
) COLLATE utf8mb4_unicode_ci;

CREATE TABLE Post (
  id INTEGER NOT NULL AUTO_INCREMENT PRIMARY KEY,
  title VARCHAR(191) NOT NULL,
  body TEXT NOT NULL,
  score INTEGER NOT NULL DEFAULT 0,
  authorId INTEGER NOT NULL,
  FULLTEXT INDEX Post_body_idx (body),
  CONSTRAINT Post_authorId_fkey FOREIGN KEY (authorId) REFERENCES Author (id) ON DELETE CASCADE
) COLLATE utf8mb4_unicode_ci;

CREATE TABLE Tag (
  id INTEGER NOT NULL AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(191) NOT NULL,
  UNIQUE INDEX Tag_name_key (name)
) COLLATE utf8mb4_unicode_ci;

CREATE TABLE _PostToTag (
  A INTEGER NOT NULL,
  B INTEGER NOT NULL,
  UNIQUE INDEX _PostToTag_AB_unique (A, B),
  FOREIGN KEY (A) REFERENCES Post (id) ON DELETE CASCADE,
  FOREIGN KEY (B) REFERENCES Tag (id) ON DELETE CASCADE
) COLLATE utf8mb4_unicode_ci
