namespace ReconStream.Modeling.Expressions;

/// <summary>An expression as written, before its names are looked up.</summary>
internal abstract record Syntax;

internal sealed record NumberSyntax(double Value) : Syntax;

internal sealed record NameSyntax(string Name) : Syntax;

internal sealed record CallSyntax(string Function, IReadOnlyList<Syntax> Arguments) : Syntax;

/// <summary>Operations applied from left to right. Being flat, a sum of any length needs no deep recursion.</summary>
internal sealed record ChainSyntax(Syntax First, IReadOnlyList<(char Operator, Syntax Operand)> Rest) : Syntax;
