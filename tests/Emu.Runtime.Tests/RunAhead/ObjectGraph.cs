using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

namespace Emu.Runtime.Tests.RunAhead;

/// <summary>Copies and spells out every field of an object, so that a state cannot hide from the exploration in a new one.</summary>
internal static class ObjectGraph
{
    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly ConcurrentDictionary<Type, FieldInfo[]> Fields = [];
    private static readonly Func<object, object> Shallow = typeof(object).GetMethod("MemberwiseClone", Instance)!.CreateDelegate<Func<object, object>>();

    public static T Copy<T>(T root) => (T)Copy(root, new Dictionary<object, object>(ReferenceEqualityComparer.Instance))!;

    public static string Spell(object root)
    {
        var text = new StringBuilder();
        Spell(root, text);
        return text.ToString();
    }

    private static FieldInfo[] FieldsOf(Type type) => Fields.GetOrAdd(type, each => each.GetFields(Instance));

    private static object? Copy(object? value, Dictionary<object, object> copies)
    {
        if (value is null or IConvertible or ImmutableArray<Planning.Channel> or ImmutableArray<ulong> or ImmutableArray<long>)
        {
            return value;
        }

        if (copies.TryGetValue(value, out object? known))
        {
            return known;
        }

        object copy = copies[value] = Shallow(RuntimeHelpers.GetObjectValue(value));
        if (copy is Array array)
        {
            for (int index = 0; !array.GetType().GetElementType()!.IsPrimitive && index < array.Length; index++)
            {
                array.SetValue(Copy(array.GetValue(index), copies), index);
            }
        }
        else
        {
            foreach (var field in FieldsOf(copy.GetType()).Where(field => !field.FieldType.IsPrimitive))
            {
                field.SetValue(copy, Copy(field.GetValue(copy), copies));
            }
        }

        return copy;
    }

    private static void Spell(object? value, StringBuilder text)
    {
        if (value is null or IConvertible)
        {
            text.Append(value);
        }
        else if (value is IEnumerable items and not ImmutableArray<Planning.Channel>)
        {
            foreach (object? item in items)
            {
                Spell(item, text);
            }
        }
        else if (value is not ImmutableArray<Planning.Channel>)
        {
            Array.ForEach(FieldsOf(value.GetType()), field => Spell(field.GetValue(value), text));
        }

        text.Append(',');
    }
}
