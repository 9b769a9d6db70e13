using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Snapshots;

internal static class SnapshotDiagnostics
{
    public static Diagnostic NotReadable(string snapshot, string reason) =>
        Diagnostic.Error(801, $"cannot read {snapshot}: {reason}", "name a file that --save wrote, or a folder of --checkpoints");

    public static Diagnostic Damaged(string snapshot, string cause) =>
        Diagnostic.Error(802, $"{snapshot} is damaged: {cause}", "copy it again from where it was saved, or take an earlier one");

    public static Diagnostic OtherVersion(string snapshot, uint version, uint known) => Diagnostic.Error(
        803, $"{snapshot} has format version {version}, and this Emu reads version {known}", "restore it with the Emu that saved it");

    public static Diagnostic OfAnotherDesign(string snapshot, string difference) => Diagnostic.Error(
        804,
        $"{snapshot} is of another design: {difference}",
        "restore it with the sources, parameters, clocks, resets, stimulus flags and Emu that it was saved with");

    public static Diagnostic PastTheLimit(string snapshot, long cycle, long limit) =>
        Diagnostic.Error(805, $"{snapshot} is at cycle {cycle}, past the limit of {limit}", "--cycles counts from 0, not from the snapshot");

    public static Diagnostic OtherStart(string snapshot) => Diagnostic.Warning(
        806,
        $"{snapshot} comes from a run with other initial values, programs, plusargs or stimulus; its state replaces those given now",
        "to run with the new ones, start from cycle 0");

    public static Diagnostic NotWritable(string file, string reason, string? intact) => Diagnostic.Error(
        807,
        $"cannot write the snapshot '{file}': {reason}",
        intact is null ? "make room, or name another place; no earlier file was harmed" : $"make room, and go on with --restore '{intact}', which is intact");

    public static Diagnostic NotSaved(string file, long cycles) => Diagnostic.Warning(
        808,
        $"'{file}' was not written: the run ended after {cycles} cycles, and a snapshot is taken at the limit",
        "give --cycles a limit that the design reaches");

    public static Diagnostic Skipped(string problem) => Diagnostic.Warning(809, $"{problem}; an earlier checkpoint is used", null);

    public static Diagnostic RolledBack(string loss, long cycle) =>
        Diagnostic.Warning(810, $"{loss}; the run goes on from cycle {cycle}", "no output is lost or repeated");

    public static Diagnostic FolderInUse(string folder, string reason) =>
        Diagnostic.Error(811, $"cannot keep checkpoints in '{folder}': {reason}", "go on from them with --restore, or name another folder");
}
