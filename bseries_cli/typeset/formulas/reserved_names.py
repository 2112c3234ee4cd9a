"""The names that a variable of generated code cannot have."""

import keyword
import re

_C_KEYWORDS = """alignas alignof asm auto bool break case char const constexpr continue default do double else enum
    extern false float for goto if inline int long nullptr register restrict return short signed sizeof static
    static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void volatile while"""
_CPP_KEYWORDS = """and and_eq bitand bitor catch char8_t char16_t char32_t class co_await co_return co_yield compl
    concept const_cast consteval constinit contract_assert decltype delete dynamic_cast explicit export friend mutable
    namespace new noexcept not not_eq operator or or_eq private protected public reinterpret_cast requires static_cast
    template this throw try typeid typename using virtual wchar_t xor xor_eq"""
_C_MACROS = "I complex errno i386 imaginary linux math_errhandling noreturn sched_priority stderr stdin stdout sun unix"
_C_WORDS = frozenset(f"{_C_KEYWORDS} {_CPP_KEYWORDS} {_C_MACROS} pow".split())
# Headers define too many macros to list, but they look alike: NAN, E2BIG, M_PIf, PRId8, L_tmpnam, and POSIX's si_pid.
_LIKE_A_MACRO = re.compile(r"[A-Z][0-9_]*[A-Z]|[LP]_[a-z]{4}|(sa|si|sigev|st)_")

_JULIA_KEYWORDS = """abstract baremodule begin break catch ccall cglobal const continue do else elseif end export false
    finally for function global if import in isa let local macro module mutable nothing primitive public quote return
    struct true try type using where while"""
_JULIA_WORDS = frozenset(f"{_JULIA_KEYWORDS} float".split())


def is_reserved_in_python(name: str) -> bool:
    return keyword.iskeyword(name) or name == "math"


def is_reserved_in_c(name: str) -> bool:
    """Also in C++, and after any standard header, since the code is made to be included in a user's program."""
    return name in _C_WORDS or (_LIKE_A_MACRO.match(name) is not None and not name.endswith("_"))


def is_reserved_in_julia(name: str) -> bool:
    return name in _JULIA_WORDS
