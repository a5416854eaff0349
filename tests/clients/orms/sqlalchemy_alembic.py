"""SQLAlchemy, with Alembic to find and apply differences. The argument names the driver."""
import sys
import warnings
from datetime import date, datetime, time
from decimal import Decimal
from os import environ
from unittest import TestCase

import sqlalchemy as sa
from alembic.autogenerate import compare_metadata, produce_migrations
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import Column, orm
from sqlalchemy.dialects import mysql

# A line of SHOW CREATE TABLE that it cannot read is only a warning.
warnings.simplefilter("error", sa.exc.SAWarning)
check = TestCase()
check.maxDiff = None
address = "{DB_USER}:{DB_PASSWORD}@{DB_HOST}:{DB_PORT}/{DB_NAME}".format(**environ)
engine = sa.create_engine(f"mysql+{sys.argv[1]}://{address}?charset=utf8mb4", future=True)


def define_models(is_altered):
    Base = orm.declarative_base()
    post_tags = sa.Table(
        "post_tags",
        Base.metadata,
        Column("post_id", sa.ForeignKey("posts.id", ondelete="CASCADE"), primary_key=True),
        Column("tag_name", sa.ForeignKey("tags.name"), primary_key=True),
    )

    class Author(Base):
        __tablename__ = "authors"
        __table_args__ = {"comment": "People who write", "mysql_engine": "InnoDB"}
        id = Column(sa.Integer, primary_key=True)
        email = Column(sa.String(120 if is_altered else 80), nullable=False, unique=True)
        nick = Column(sa.String(20), server_default="nobody" if is_altered else "anyone")
        active = Column(sa.Boolean, nullable=not is_altered, default=True, comment="It's on")
        role = Column(sa.Enum("reader", "editor"))
        flags = Column(mysql.SET("a", "b"))
        balance = Column(sa.Numeric(10, 2), server_default=sa.text("'0.00'"))
        rating = Column(sa.Float)
        visits = Column(mysql.BIGINT(unsigned=True))
        born = Column(sa.Date)
        wakes = Column(sa.Time)
        seen = Column(mysql.DATETIME(fsp=6))
        profile = Column(sa.JSON)
        avatar = Column(sa.LargeBinary)
        shout = Column(sa.String(120), sa.Computed("upper(email)"))
        created = Column(sa.TIMESTAMP, server_default=sa.text("CURRENT_TIMESTAMP"))
        posts = orm.relationship("Post", backref="author", order_by="Post.id", passive_deletes=True)

    class Post(Base):
        __tablename__ = "posts"
        id = Column(sa.Integer, primary_key=True)
        author_id = Column(sa.ForeignKey(Author.id, ondelete="CASCADE" if is_altered else None))
        title = Column(sa.Unicode(100), index=is_altered)
        tags = orm.relationship("Tag", secondary=post_tags)
        if is_altered:
            score = Column(sa.SmallInteger, nullable=False, server_default="1")
        else:
            body = Column(sa.Text)

    class Tag(Base):
        __tablename__ = "tags"
        name = Column(sa.String(20), sa.CheckConstraint("name <> ''"), primary_key=True)

    return Base.metadata, Author, Post, Tag


def migrate(metadata):
    """Brings the database in line with the models, and checks that nothing then differs."""
    with engine.begin() as connection:
        options = {"compare_type": True, "compare_server_default": True}
        context = MigrationContext.configure(connection, opts=options)
        for group in produce_migrations(context, metadata).upgrade_ops.ops:
            for operation in getattr(group, "ops", [group]):
                Operations(context).invoke(operation)
        check.assertEqual(compare_metadata(context, metadata), [])


# Creating and altering, with rows in place
VALUES = {
    "email": "ann@example.com",
    "active": False,
    "role": "editor",
    "flags": {"a", "b"},
    "balance": Decimal("12.50"),
    "rating": 4.25,
    "visits": 2**64 - 1,
    "born": date(1990, 2, 3),
    "wakes": time(6, 30),
    "seen": datetime(2024, 5, 6, 7, 8, 9, 123456),
    "profile": {"city": "La Paz", "age": 3, "pet": None},
    "avatar": b"\0\xff'",
}
metadata, Author, Post, Tag = define_models(False)
metadata.create_all(engine)
migrate(metadata)
with orm.Session(engine) as session, session.begin():
    posts = [Post(title="Porpoises 🐬", tags=[Tag(name="sea")]), Post(title="Nets")]
    session.add_all([Author(**VALUES, posts=posts), Author(email="bob@example.com")])
metadata, Author, Post, Tag = define_models(True)
migrate(metadata)
inspector = sa.inspect(engine)
check.assertEqual(inspector.get_foreign_keys("posts")[0]["options"], {"ondelete": "CASCADE"})
check.assertEqual(len(inspector.get_check_constraints("tags")), 1)

# Relations and queries
for load in [orm.joinedload, orm.selectinload, orm.subqueryload]:
    with orm.Session(engine) as session:
        ann = (
            session.query(Author)
            .options(load(Author.posts).joinedload(Post.tags))
            .filter(Author.posts.any(Post.tags.any(name="sea")))
            .filter(Author.profile["age"].as_integer() == 3)
            .filter(Author.profile["city"].as_string() == "La Paz")
            .filter(Author.profile["pet"].as_string().is_(None))
            .order_by(Author.id)
            .first()
        )
        check.assertEqual({name: getattr(ann, name) for name in VALUES}, VALUES)
        check.assertEqual((ann.nick, ann.shout), ("anyone", "ANN@EXAMPLE.COM"))
        check.assertEqual([(post.score, len(post.tags)) for post in ann.posts], [(1, 1), (1, 0)])

# Transactions
with orm.Session(engine) as session:
    session.connection(execution_options={"isolation_level": "READ COMMITTED"})
    session.get(Author, 2, with_for_update=True).balance += 2
    upsert = mysql.insert(Author).values(email="bob@example.com", balance=3)
    session.flush()
    session.execute(upsert.on_duplicate_key_update(balance=Author.balance + upsert.inserted.balance))
    with check.assertRaises(sa.exc.IntegrityError), session.begin_nested():
        session.query(Post).delete()
        session.add(Author(email=VALUES["email"]))
    session.commit()
    check.assertEqual(session.scalar(sa.func.sum(Author.balance)), Decimal("17.50"))
    check.assertEqual(session.query(Post).count(), 2)
    session.delete(session.get(Author, 1))
    check.assertEqual(session.query(Post).count(), 0)
    session.rollback()
    check.assertEqual(session.query(Post).count(), 2)

reflected = sa.MetaData()
reflected.reflect(engine)
reflected.drop_all(engine)
check.assertEqual(sa.inspect(engine).get_table_names(), [])
