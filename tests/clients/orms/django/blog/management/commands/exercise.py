"""Fills the first version of the schema, and queries the second."""
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from unittest import TestCase
from uuid import UUID

from django.apps import apps
from django.contrib.auth import authenticate
from django.contrib.auth.models import Permission, User
from django.core.management.base import BaseCommand
from django.db import IntegrityError, connection, transaction
from django.db.models import Avg, Count, Exists, F, OuterRef, Q, Subquery, Sum, Value, Window
from django.db.models.functions import Concat, Rank, TruncMonth

from blog.models import IS_ALTERED, Author, Post, Tag

check = TestCase()
check.maxDiff = None
VALUES = {
    "email": "ann@example.com",
    "active": False,
    "balance": Decimal("12.50"),
    "rating": 4.25,
    "visits": 7,
    "born": date(1990, 2, 3),
    "wakes": time(6, 30, 0, 5),
    "seen": datetime(2024, 5, 6, 7, 8, 9, 123456, timezone.utc),
    "patience": timedelta(days=1, seconds=2),
    "profile": {"city": "La Paz", "tags": ["a", 1]},
    "avatar": b"\0\xff'",
    "token": UUID(int=2**100),
}


class Command(BaseCommand):
    def handle(self, *arguments, **options):
        compare_schema()
        if IS_ALTERED:
            query()
            transact()
        else:
            fill()


def compare_schema():
    """What the server reports of each table is what its model says."""
    inspector = connection.introspection
    with connection.cursor() as cursor:
        for model in apps.get_models(include_auto_created=True):
            table, fields = model._meta.db_table, model._meta.local_fields
            columns = inspector.get_table_description(cursor, table)
            check.assertEqual(
                {column.name: column.null_ok for column in columns},
                {field.column: field.null for field in fields},
            )
            check.assertEqual(
                inspector.get_relations(cursor, table),
                {
                    field.column: (field.target_field.column, field.related_model._meta.db_table)
                    for field in fields
                    if field.is_relation
                },
            )
        columns = inspector.get_table_description(cursor, "blog_author")
        types = {column.name: inspector.get_field_type(column.type_code, column) for column in columns}
        for name in ["balance", "rating", "visits", "born", "wakes", "seen", "profile"]:
            check.assertEqual(types[name], Author._meta.get_field(name).get_internal_type())
        if IS_ALTERED:
            constraints = inspector.get_constraints(cursor, "blog_post")
            check.assertEqual(constraints["by_score"]["orders"], ["DESC", "ASC"])
            check.assertEqual(constraints["in_range"]["columns"], ["score"])


def fill():
    ann = Author.objects.create(**VALUES)
    Author.objects.get_or_create(email="bob@example.com")
    Post.objects.bulk_create(Post(author=ann, title=title) for title in ["Porpoises 🐬", "Nets"])
    Post.objects.get(title__startswith="Por").tags.add(Tag.objects.create(name="sea"))
    User.objects.create_user("ann", password="secret").user_permissions.add(
        Permission.objects.get(codename="add_post")
    )


def query():
    authors = Author.objects.order_by("id")
    check.assertEqual(authors.values(*VALUES).first(), VALUES)
    check.assertTrue(authenticate(username="ann", password="secret").has_perm("blog.add_post"))
    for condition in [
        Q(email__iexact="ANN@example.com"),
        Q(email__regex="^a.n@"),
        Q(email__contains="ann") & ~Q(email__contains="ANN"),
        Q(born__year=1990, born__week_day=7, born__iso_year=1990, born__quarter=1),
        Q(seen__date=date(2024, 5, 6), seen__hour=7),
        Q(seen__lt=F("seen") + F("patience")),
        Q(profile__city="La Paz", profile__tags__1=1),
        Q(profile__has_key="city", profile__contains={"tags": ["a"]}),
        Q(profile=VALUES["profile"]),
        Q(profile__city__in=["La Paz", "Loreto"]),
        Q(posts__tags__name="sea"),
        Q(Exists(Post.objects.filter(author=OuterRef("pk"), body=""))),
    ]:
        check.assertEqual([author.id for author in authors.filter(condition)], [1], condition)

    newest = Post.objects.filter(author=OuterRef("pk")).order_by("-id").values("title")[:1]
    summary = authors.annotate(count=Count("posts"), newest=Subquery(newest), month=TruncMonth("born"))
    check.assertEqual(
        list(summary.values_list("count", "newest", "month")),
        [(2, "Nets", date(1990, 2, 1)), (0, None, None)],
    )
    check.assertEqual(summary.aggregate(mean=Avg("count")), {"mean": 1})
    posts = list(Post.objects.select_related("author").prefetch_related("tags").order_by("id"))
    check.assertEqual([len(post.tags.all()) for post in posts], [1, 0])
    posts[1].score = 9
    Post.objects.bulk_update(posts, ["score"])
    Post.objects.filter(author__active=False).update(body=Concat("title", Value("!")))
    ranked = Post.objects.annotate(place=Window(Rank(), order_by=F("score").desc()))
    check.assertEqual(
        list(ranked.order_by("place").values_list("body", "place")),
        [("Nets!", 1), ("Porpoises 🐬!", 2)],
    )
    with check.assertRaises(IntegrityError):
        Post.objects.update(score=101)


def transact():
    with transaction.atomic():
        Author.objects.select_for_update(of=["self"], nowait=True).get(id=2)
        Author.objects.filter(id=2).update(balance=F("balance") + 5)
        with check.assertRaises(IntegrityError), transaction.atomic():
            Post.objects.all().delete()
            Author.objects.create(email=VALUES["email"])
    check.assertEqual(Author.objects.aggregate(all=Sum("balance")), {"all": Decimal("17.50")})
    check.assertEqual(Author.objects.get(id=1).delete()[0], 4)
    connection.check_constraints()
