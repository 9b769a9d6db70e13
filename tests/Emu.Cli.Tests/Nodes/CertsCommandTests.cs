using Emu.Cluster.Access;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.Cli.Tests.Nodes;

public sealed class CertsCommandTests : NodeTest
{
    [Fact]
    public void One_command_makes_what_OpenSSL_accepts_for_each_use_and_no_other()
    {
        Execute(ExitStatus.Success, "certs", "--host", "*.lab.example,10.0.0.5", "--client", "alice");

        Verify("node", "-purpose", "sslserver", "-verify_hostname", "n1.lab.example");
        Verify("node", "-purpose", "sslserver", "-verify_hostname", "emu-node");
        Verify("node", "-purpose", "sslclient", "-verify_ip", "10.0.0.5");
        Verify("clients/alice", "-purpose", "sslclient");
        Assert.Throws<InvalidOperationException>(() => Verify("clients/alice", "-purpose", "sslserver"));
        Assert.Contains(
            "CN = alice",
            OpenSsl("pkcs12", "-in", "clients/alice/browser.p12", "-passin", "file:clients/alice/browser.password", "-nokeys").Replace(
                "CN=", "CN = "));

        void Verify(string folder, params string[] use) =>
            OpenSsl(["verify", "-x509_strict", "-CAfile", "ca.crt", .. use, $"{folder}/tls.crt"]);

        string OpenSsl(params string[] arguments) => Tool.Run(Folder["certs"], "openssl", arguments);
    }

    [Fact]
    public void Secrets_are_for_their_owner_and_the_authoritys_key_stays_behind()
    {
        Execute(ExitStatus.Success, "certs", "--client", "alice");

        Assert.Equal(
            "", Tool.Run(Folder.Path, "find", "certs", "-perm", "/077", "-not", "-name", "*.crt", "-not", "-name", ".gitignore"));
        Assert.Equal([Folder["certs/ca.key"]], Directory.GetFiles(Folder.Path, "ca.key", SearchOption.AllDirectories));
        Assert.Equal(Role.Node, Credentials.Load(Folder["certs/node"]).Role);
    }

    [Fact]
    public void A_second_run_adds_and_never_replaces()
    {
        Execute(ExitStatus.Success, "certs", "--client", "alice");
        var before = Contents();

        Assert.Contains("already", Execute(ExitStatus.Success, "certs"));
        Assert.Contains("EMU1015", Execute(ExitStatus.InputRefused, "certs", "--client", "bob,alice"));
        Assert.Contains("EMU1015", Execute(ExitStatus.InputRefused, "certs", "--host", "other"));
        Assert.Equal(before, Contents());

        Execute(ExitStatus.Success, "certs", "--client", "bob");
        Assert.Subset(Contents(), before);
        Assert.Equal(
            Role.Client,
            Credentials.Load(Folder["certs/node"]).RoleOf(Credentials.Load(Folder["certs/clients/bob"]).Certificate));
    }

    [Theory]
    [InlineData("ca.key")]
    [InlineData("ca.crt")]
    [InlineData("ca.key", "ca.crt")]
    public void An_authority_that_is_partly_gone_is_not_made_anew(params string[] lost)
    {
        Execute(ExitStatus.Success, "certs");
        Array.ForEach(lost, file => File.Delete(Folder[$"certs/{file}"]));
        var before = Contents();

        Assert.Contains("EMU1013", Execute(ExitStatus.InputRefused, "certs", "--client", "bob"));
        Assert.Equal(before, Contents());
    }

    [Theory]
    [InlineData("--client cannot be", "--client", "../alice")]
    [InlineData("--host cannot be", "--host", "node:7400")]
    [InlineData("--days cannot be", "--days", "0")]
    [InlineData("EMU1014", "file/certs")]
    public void A_mistake_leaves_nothing_behind(string message, params string[] arguments)
    {
        Folder.Write("file", "");

        Assert.Contains(message, Execute(ExitStatus.InputRefused, ["certs", .. arguments]));
        Assert.Single(Contents());
    }

    [Theory]
    [InlineData("EMU1011", "chmod 644 tls.key")]
    [InlineData("it has no tls.key", "rm tls.key")]
    [InlineData("is not the key", "cp ../other/tls.key .")]
    [InlineData("not signed", "cp ../other/ca.crt .")]
    [InlineData("holds no certificate", "echo text > ca.crt")]
    [InlineData("expired on", "cp ../expired/* .")]
    public void Credentials_that_cannot_work_are_refused_with_the_cause(string cause, string damage)
    {
        Authority.Create().IssueNode([]).Save(Folder["node"]);
        Authority.Create().IssueNode([]).Save(Folder["other"]);
        Authority.Create().IssueNode([], days: -0.5).Save(Folder["expired"]);

        Tool.Run(Folder["node"], "sh", "-c", damage);

        Assert.Contains(cause, Assert.Throws<RefusalException>(() => Credentials.Load(Folder["node"])).Message);
    }

    [Fact]
    public void Two_authorities_can_be_trusted_while_one_replaces_the_other()
    {
        Execute(ExitStatus.Success, "certs", "old", "--client", "alice");
        Execute(ExitStatus.Success, "certs", "new");
        var alice = Credentials.Load(Folder["old/clients/alice"]).Certificate;
        Assert.Null(Credentials.Load(Folder["new/node"]).RoleOf(alice));

        File.AppendAllText(Folder["new/node/ca.crt"], File.ReadAllText(Folder["old/ca.crt"]));

        Assert.Equal(Role.Client, Credentials.Load(Folder["new/node"]).RoleOf(alice));
    }

    private HashSet<string> Contents() =>
        [.. Directory.GetFiles(Folder.Path, "*", SearchOption.AllDirectories).Select(file => $"{file} {Convert.ToHexString(File.ReadAllBytes(file))}")];
}
