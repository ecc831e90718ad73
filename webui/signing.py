"""Signing in and out."""

import re

from flask import Blueprint, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from webui.context import services

blueprint = Blueprint("signing", __name__)


@blueprint.route("/login", methods=["GET", "POST"])
def sign_in() -> ResponseReturnValue:
    if request.method == "POST" and services().guard.sign_in(request.form.get("password", "")):
        target = request.args.get("next", "")
        is_ours = re.fullmatch(r"/(?![/\\])[^\s\\]*", target) and target.isprintable()
        return redirect(request.script_root + (target.removesuffix("?") if is_ours else "/"), 303)
    return render_template("login.html", wrong=request.method == "POST"), 401 if request.method == "POST" else 200


@blueprint.post("/logout")
def sign_out() -> ResponseReturnValue:
    session.clear()
    return redirect(url_for("signing.sign_in"), 303)
